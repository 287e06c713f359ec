import type { Log } from "../ports/log";
import type { ObjectStore } from "../ports/objects";
import type { Warehouse } from "../ports/warehouse";

export interface StageContext {
  objects: ObjectStore;
  log: Log;
}

export interface RefreshContext extends StageContext {
  warehouse: Warehouse;
}
