import { objectStoreContract } from "../../contract/objects";
import { SAMPLES, warehouseContract } from "../../contract/warehouse";
import { newBucket, newCloud } from "../harness/cloud";

describe("Cloud Storage", () => objectStoreContract(newBucket));

describe("BigQuery", () =>
  warehouseContract(async () => {
    const cloud = await newCloud();
    await cloud.createTables([SAMPLES]);
    return cloud;
  }));
