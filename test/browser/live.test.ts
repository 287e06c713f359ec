import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { eventually, launch, startServe } from "../support/server";
import { send, seriousFindings, servePonds, shows, stored, tolerate, visit } from "./browser";

test("a store with no feed says what to do next", async () => {
  const page = await visit((await startServe()).url);

  await shows(page.getByRole("main"), /No readings yet.*littoral load FILE/s);

  expect(await seriousFindings(page)).toEqual([]);
});

test("the page fills as readings arrive, shows a lost connection, and recovers", async () => {
  tolerate(/net::ERR_(CONNECTION|EMPTY_RESPONSE)/);
  const server = await servePonds();
  const page = await visit(server.url);
  const card = page.getByRole("article", { name: "North" });
  await shows(page.getByRole("main"), "littoral load FILE --feed pond");

  await send(server, [{ time: Date.now() - 2000, warmth: 17.5 }]);
  await shows(card, /Reporting.*17\.5 °C/s);
  await send(server, [{ time: Date.now() - 1000, warmth: 18.5, depth: 7 }]);
  await shows(card, /Critical.*18\.5 °C.*Open: Too deep/s);
  await shows(page.getByRole("region", { name: "Open alerts" }), /Too deep.*North.*7 m/s);
  const marker = await page.locator(".markers path").getAttribute("d");
  expect(marker).toBe(await card.locator(".badge path").getAttribute("d"));

  await server.stop();
  await shows(page.getByRole("alert"), "Connection lost");
  await shows(card, "18.5 °C");
  expect(await seriousFindings(page)).toEqual([]);

  const again = await launch(["serve", "--port", new URL(server.url).port, "--data", server.data]);
  await send(again, [{ time: Date.now(), warmth: 19.5 }]);
  await shows(card, /Reporting.*19\.5 °C/s);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("many stations are paged and filtered, and map tiles come from the host that was named", async () => {
  const asked: string[] = [];
  const tiles = createServer((request, response) => {
    asked.push(request.url!);
    response.setHeader("content-type", "image/svg+xml").end('<svg xmlns="http://www.w3.org/2000/svg"/>');
  });
  await new Promise<void>((resolve) => tiles.listen(0, "127.0.0.1", resolve).unref());
  const origin = `http://127.0.0.1:${(tiles.address() as AddressInfo).port}`;
  tolerate(new RegExp(`^asked for ${origin}/`));
  const server = await servePonds(["--map-tiles", `${origin}/{z}/{x}/{y}.svg`]);
  const names = ["North", ...Array.from({ length: 29 }, (_name, index) => `Pond ${index + 1}`)];
  await send(
    server,
    names.map((site) => ({ site, time: Date.now() })),
  );
  await stored(server, 30);
  const page = await visit(server.url);
  const cards = () => page.locator(".card h3 a").allInnerTexts();

  await page.getByRole("button", { name: "Next page" }).click();
  await eventually(async () => expect(await cards()).toEqual(names.slice(12, 24)));
  await page.getByRole("searchbox").pressSequentially("d 29");

  await eventually(async () => expect(await cards()).toEqual(["Pond 29"]));
  expect(new URL(page.url()).search).toBe("?q=d+29");
  expect(asked).toContain("/8/65/95.svg");
  tiles.close();
});
