export const FAULTS = ["minus-one", "spikes", "stuck", "silent", "late", "repeated"] as const;
export type Fault = (typeof FAULTS)[number];
