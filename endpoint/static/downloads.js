// Downloads. Each runs the query again, so it has every row and not only those on the page.

import { element } from "./elements.js";
import { post } from "./server.js";
import { spreadsheetOf } from "./spreadsheet.js";

const JSON_RESULTS = "application/sparql-results+json";
const SPREADSHEET = { name: "Excel", extension: "xlsx", accept: JSON_RESULTS, convert: spreadsheetOf };
const TABLES = [
  { name: "CSV", extension: "csv", accept: "text/csv" },
  { name: "TSV", extension: "tsv", accept: "text/tab-separated-values" },
];
const DOCUMENTS = [
  { name: "JSON", extension: "json", accept: JSON_RESULTS },
  { name: "XML", extension: "xml", accept: "application/sparql-results+xml" },
];
const GRAPHS = [
  { name: "Turtle", extension: "ttl", accept: "text/turtle" },
  { name: "N-Triples", extension: "nt", accept: "application/n-triples" },
];
const FORMATS = { SELECT: [SPREADSHEET, ...TABLES, ...DOCUMENTS], ASK: DOCUMENTS, CONSTRUCT: GRAPHS, DESCRIBE: GRAPHS };
// A browser may read the file only once the user has said where to save it.
const KEEP_FILE_MS = 600_000;

/** `report` is given a sentence when a download fails or is incomplete. */
export function downloadButtons(form, question, report) {
  const buttons = FORMATS[form].map((format) => {
    const button = element("button", { type: "button" }, format.name);
    button.addEventListener("click", async () => {
      if (button.hasAttribute("aria-busy")) return;
      button.setAttribute("aria-busy", "true");
      try {
        const complete = await download(format, question);
        report(complete ? "" : "The download is incomplete: the time bound ended its search.");
      } catch (error) {
        report(`The download failed. ${error.message}`);
      }
      button.removeAttribute("aria-busy");
    });
    return button;
  });
  return [element("span", { "aria-hidden": "true" }, "Download"), ...buttons];
}

async function download({ extension, accept, convert }, question) {
  const response = await post("sparql", question, { headers: { Accept: accept } });
  const complete = response.headers.get("SGQ-Complete") !== "false";
  const href = URL.createObjectURL(convert ? await convert(await response.json()) : await response.blob());
  element("a", { href, download: `sgq-results${complete ? "" : "-incomplete"}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
  return complete;
}
