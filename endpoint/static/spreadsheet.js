// Writes SPARQL JSON results as an Excel workbook (Office Open XML, ECMA-376).
//
// CSV cannot say what a cell is, so a spreadsheet guesses: `=1+1` runs, `007` loses its zeros, and accents and
// separators depend on the locale. Here each cell is declared as text or as a number, and none as a formula.

import { zipOf } from "./zip.js";

// Excel's own limits.
const MOST_ROWS = 1_048_575;
const LONGEST_CELL = 32_767;
const MOST_DIGITS = 15;

const XSD = "^http://www\\.w3\\.org/2001/XMLSchema#";
const FLOATING = new RegExp(`${XSD}(double|float)$`);
const FIXED = new RegExp(`${XSD}(decimal|\\w*[iI]nteger|(unsigned)?([lL]ong|[iI]nt|[sS]hort|[bB]yte))$`);
const NUMERAL = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

const OPEN_XML = "http://schemas.openxmlformats.org";
const MAIN = `${OPEN_XML}/spreadsheetml/2006/main`;
const RELATIONS = `${OPEN_XML}/officeDocument/2006/relationships`;
const MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml";

// Places in `cellXfs`. Both have the format Text, so that editing a cell does not make a formula of it either.
const TEXT = 1;
const HEADING = 2;

const relationships = (...targets) => {
  const listed = targets.map(
    ([kind, target], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONS}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${listed.join("")}</Relationships>`;
};

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${OPEN_XML}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    <Default Extension="xml" ContentType="application/xml"/>
    <Override PartName="/xl/workbook.xml" ContentType="${MEDIA}.sheet.main+xml"/>
    <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${MEDIA}.worksheet+xml"/>
    <Override PartName="/xl/styles.xml" ContentType="${MEDIA}.styles+xml"/></Types>`,
  "_rels/.rels": relationships(["officeDocument", "xl/workbook.xml"]),
  "xl/_rels/workbook.xml.rels": relationships(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
  "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}">
    <sheets><sheet name="Results" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  "xl/styles.xml": `<styleSheet xmlns="${MAIN}">
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
      <font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill>
      <fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
    <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
    <cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
      <xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
      <xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>
    <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
};

export async function spreadsheetOf({ head: { vars }, results: { bindings } }) {
  if (bindings.length > MOST_ROWS) {
    throw new Error(`Excel holds ${MOST_ROWS.toLocaleString("en")} rows. Add a LIMIT, or download CSV.`);
  }
  const parts = { ...FIXED_PARTS, "xl/worksheets/sheet1.xml": sheet(vars, bindings) };
  const declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
  const files = Object.entries(parts).map(([name, xml]) => [name, new Blob([declaration, xml])]);
  return new Blob(await zipOf(files), { type: `${MEDIA}.sheet` });
}

function sheet(names, bindings) {
  const letters = names.map((_, at) => columnLetters(at));
  const row = (number, cell) =>
    `<row r="${number}">${names.map((name, at) => cell(name, letters[at] + number)).join("")}</row>`;
  const columns = names.map((name, at) => {
    const longest = Math.max(name.length, ...bindings.slice(0, 100).map((each) => each[name]?.value.length ?? 0));
    return `<col min="${at + 1}" max="${at + 1}" width="${Math.min(longest + 3, 60)}" customWidth="1"/>`;
  });
  return new Blob([
    `<worksheet xmlns="${MAIN}">${names.length ? `<cols>${columns.join("")}</cols>` : ""}<sheetData>`,
    row(1, (name, place) => textCell(name, place, HEADING)),
    ...bindings.map((binding, at) => row(at + 2, (name, place) => termCell(binding[name], place))),
    "</sheetData></worksheet>",
  ]);
}

function columnLetters(index) {
  return (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}

function termCell(term, place) {
  if (!term?.type) return "";
  if (isNumber(term)) return `<c r="${place}"><v>${Number(term.value)}</v></c>`;
  return textCell(term.type === "bnode" ? `_:${term.value}` : term.value, place, TEXT);
}

/** A whole number too long for Excel's precision is likely an identifier, and stays text to keep its digits. */
function isNumber({ value, datatype = "" }) {
  if (!NUMERAL.test(value) || !Number.isFinite(Number(value))) return false;
  return FLOATING.test(datatype) || (FIXED.test(datatype) && Math.abs(Number(value)) < 10 ** MOST_DIGITS);
}

function textCell(text, place, style) {
  // `_x001B_` is the format's escape for what XML cannot hold, so text that looks like one is escaped too.
  const code = (letter) => letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  const escaped = (text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text)
    .replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]|_(?=x[\dA-Fa-f]{4}_)/g, (letter) => `_x${code(letter)}_`)
    .replace(/[&<>\r]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is></c>`;
}
