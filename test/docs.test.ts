import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseFeed } from "../schemas/feed/parse";
import { generatedFiles } from "../scripts/reference/files";

const ROOT = join(__dirname, "..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const PAGES = readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []));

test.each(Object.entries(generatedFiles()).map(([path, text]) => ({ path, text })))(
  "$path is what `npm run generate` writes",
  ({ path, text }) => {
    expect(read(path)).toBe(text);
  },
);

test("the README lists every page", () => {
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("every link between pages leads to a file and a heading", () => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w\- ]/g, "")
        .replaceAll(" ", "-"),
    );

  const broken = ["README.md", ...PAGES].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );

  expect(broken).toEqual([]);
});

test("the examples of the feed file's page make one valid feed", () => {
  const examples = [...read("docs/feed-file.md").matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);

  expect(parseFeed(examples.join(""), "feed-file.md").references).toHaveLength(2);
});
