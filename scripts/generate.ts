import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../schemas/package-root";
import { generatedFiles } from "./reference/files";

for (const [path, text] of Object.entries(generatedFiles())) writeFileSync(join(packageRoot(), path), text);
