// The package.json and lock that the buildpack installs from. It runs `npm ci`, so the two must agree.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { LittoralError } from "../../schemas/errors";

/** Installed beside the bundle: a copy inside it would register the function where the running one never looks. */
export const FRAMEWORK = "@google-cloud/functions-framework";

interface Locked {
  version: string;
  integrity: string;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
}

type Packages = Record<string, Locked>;

// Where the project uses a package, and which mirror it came from, mean nothing to the function.
const LOCAL_FIELDS = ["dev", "devOptional", "optional", "peer", "resolved"];

/** Node's own search: the nearest node_modules on the way up. */
function find(packages: Packages, from: string, name: string): [string, Locked] {
  for (let folder = from; ; folder = folder.slice(0, Math.max(0, folder.lastIndexOf("/node_modules/")))) {
    const path = `${folder}${folder && "/"}node_modules/${name}`;
    const locked = packages[path];
    if (locked) return [path, locked];
    if (folder === "") throw new LittoralError(`package-lock.json lacks ${name}; run npm install`);
  }
}

function needsOf({
  dependencies,
  optionalDependencies,
  peerDependencies = {},
  peerDependenciesMeta,
}: Locked): string[] {
  const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional);
  return [...Object.keys({ ...dependencies, ...optionalDependencies }), ...peers];
}

/** The files, by name. Their versions are those of the project's own lock, which the tests ran with. */
export function manifestFiles(root: string): Record<string, string> {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8")) as { packages: Packages };
  const [path, framework] = find(packages, "", FRAMEWORK);
  const needed = new Map([[path, framework]]);
  for (const [from, locked] of needed) {
    for (const name of needsOf(locked)) needed.set(...find(packages, from, name));
  }

  const own = { name: "littoral-function", version: "1.0.0", dependencies: { [FRAMEWORK]: framework.version } };
  const entries = [...needed.keys()].sort().map((key) => {
    const fields = Object.entries(needed.get(key) ?? {}).filter(([field]) => !LOCAL_FIELDS.includes(field));
    return [key, Object.fromEntries(fields)];
  });
  const lock = { name: own.name, version: own.version, lockfileVersion: 3, requires: true };
  const text = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  return {
    "package.json": text({ ...own, private: true, main: "index.js" }),
    "package-lock.json": text({ ...lock, packages: { "": own, ...Object.fromEntries(entries) } }),
  };
}
