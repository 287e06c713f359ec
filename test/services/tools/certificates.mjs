import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "../harness/install.mjs";

/** A throw-away authority, with a certificate for a server on 127.0.0.1 and one for a client. Gives their paths. */
export async function makeCertificates(folder) {
  const issue = (name, ...more) => {
    const request = `req -x509 -days 30 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name}`;
    const files = ["-keyout", `${name}.key`, "-out", `${name}.pem`];
    return runProgram("openssl", [...request.split(" "), ...files, ...more], { cwd: folder });
  };
  const signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"];
  await issue("ca");
  await issue("server", ...signed, "-addext", "subjectAltName=IP:127.0.0.1");
  await issue("client", ...signed);

  const path = (file) => join(folder, file);
  writeFileSync(
    path("bundle.pem"),
    Buffer.concat([readFileSync(path("server.key")), readFileSync(path("server.pem"))]),
  );
  return {
    ca: path("ca.pem"),
    serverCert: path("server.pem"),
    serverKey: path("server.key"),
    serverBundle: path("bundle.pem"),
    clientCert: path("client.pem"),
    clientKey: path("client.key"),
  };
}
