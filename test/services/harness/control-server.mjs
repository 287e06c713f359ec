import { createServer } from "node:http";

const ACTIONS = {
  stop: (service) => service.stop(),
  crash: (service) => service.stop({ crash: true }),
  resume: (service) => service.resume(),
};

/** Lets fault tests stop and resume the run's services: POST /NAME/ACTION. The other end is ./services.ts. */
export async function startControlServer(running) {
  const server = createServer(async (request, response) => {
    const [, name, action] = request.url.split("/");
    try {
      if (!running.has(name)) throw new Error(`this run did not start ${name}`);
      await ACTIONS[action](running.get(name));
      response.end();
    } catch (error) {
      response.writeHead(500).end(error.message);
    }
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  return `http://127.0.0.1:${server.address().port}`;
}
