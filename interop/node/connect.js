import { readFileSync } from "node:fs";
import { Agent } from "node:https";
import soap from "soap";

// CERT and CA name PEM files, for a server with --tls.
const { CERT, CA } = process.env;
export const pem = CERT && readFileSync(CERT);

export async function connect(wsdl, options = {}) {
  const httpsAgent = pem && new Agent({ key: pem, cert: pem, ca: readFileSync(CA) });
  const client = await soap.createClientAsync(wsdl, { wsdl_options: { httpsAgent }, ...options });
  client.setSecurity({ addOptions: (request) => Object.assign(request, { httpsAgent }) });
  return client;
}
