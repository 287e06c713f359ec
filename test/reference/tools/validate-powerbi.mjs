// Reads {tools, schemas, projects: [{folder, report, queries}]}, and prints what each of Microsoft's checkers finds in each.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const { tools, schemas, projects } = JSON.parse(await text(process.stdin));
const require = createRequire(join(tools, "index.js"));
const Ajv = require("ajv");
const { DefaultSettings, TaskUtils } = require("@microsoft/powerquery-parser");
const authoring = await import(
  pathToFileURL(join(tools, "node_modules/@microsoft/powerbi-report-authoring-cli/dist/index.js"))
);

const filesIn = (folder, pattern) => readdirSync(folder, { recursive: true }).filter((path) => pattern.test(path));
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
for (const path of filesIn(schemas, /\.json$/)) {
  // Several schemas carry another's $id.
  ajv.addSchema({ ...readJson(schemas, path), $id: `https://developer.microsoft.com/json-schemas/${path}` });
}

function schemaProblems(folder) {
  return filesIn(folder, /\.(json|pbip|pbir|pbism|platform)$/).flatMap((path) => {
    const content = readJson(folder, path);
    const validate = ajv.getSchema(content.$schema ?? "");
    if (!validate) return [`${path}: no such schema`];
    return validate(content) ? [] : [`${path}: ${ajv.errorsText(validate.errors)}`];
  });
}

// Warnings count too: a misspelt visual type is only a warning. With skipSchema it downloads nothing.
async function reportProblems(report) {
  const provider = await authoring.getMetadataProvider();
  const { diagnostics } = await authoring.runReportValidation({
    ...authoring.locateReport(report),
    provider,
    skipSchema: true,
  });
  return Object.entries(diagnostics ?? {}).map(([code, details]) => `${code}: ${JSON.stringify(details)}`);
}

async function queryProblems(queries) {
  const parsed = await Promise.all(queries.map((query) => TaskUtils.tryLexParse(DefaultSettings, query)));
  return parsed.flatMap((task, index) => (TaskUtils.isOk(task) ? [] : [`${task.error.message}: ${queries[index]}`]));
}

const findings = [];
for (const { folder, report, queries } of projects) {
  findings.push({
    schemas: schemaProblems(folder),
    report: await reportProblems(join(folder, report)),
    queries: await queryProblems(queries),
  });
}
console.log(JSON.stringify(findings));
