import { mkdir } from "node:fs/promises";
import { LittoralError, messageOf, UsageError } from "../schemas/errors";

/** Makes the folder that --out names. */
export async function makeOutFolder(path: string): Promise<void> {
  if (path === "") throw new UsageError("give --out a folder");
  await mkdir(path, { recursive: true }).catch((cause: unknown) => {
    throw new LittoralError(`cannot use ${path} as a folder: ${messageOf(cause)}`, { cause });
  });
}
