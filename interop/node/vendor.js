// Sends a file as MTOM, signed if there is a key, and prints the response.
// Arguments: URL REQUEST_TYPE FILE.
import { sign } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect, pem } from "./connect.js";

const [url, requestType, file] = process.argv.slice(2);
const body = readFileSync(file);
const client = await connect(`${url}/axis2/services/MiWebService?wsdl`, {
  parseResponseAttachments: true,
});

const [response] = await client.submitAttachmentAsync(
  {
    requestType,
    requestDataType: "XML",
    requestSignature: pem ? sign("sha256", body, pem).toString("base64") : "",
    requestData: {
      $xml: '<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:document"/>',
    },
  },
  { attachments: [{ contentId: "document", name: "document.xml", mimetype: "text/xml", body }] },
);
process.stdout.write(client.lastResponseAttachments.parts[0].body);
process.exitCode = response.success ? 0 : 1;
