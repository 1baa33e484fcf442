// Writes a ZIP archive, the container of a workbook.

const VERSION = 20;
const DEFLATE = 8;
// 1 January 1980, the format's first day.
const DATE = 0x21;

/** The parts of the archive, from pairs of an ASCII name and a Blob. */
export async function zipOf(files) {
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const [name, content] of files) {
    const { deflated, checksum } = await compressed(content);
    const fields = [u16(VERSION, 0, DEFLATE, 0, DATE), u32(checksum, deflated.size, content.size), u16(name.length, 0)];
    const entry = new Blob([u32(0x04034b50), ...fields, name, deflated]);
    directory.push(u32(0x02014b50), u16(VERSION), ...fields, u16(0, 0, 0), u32(0, offset), name);
    entries.push(entry);
    offset += entry.size;
  }
  const listing = new Blob(directory);
  const end = [u32(0x06054b50), u16(0, 0, files.length, files.length), u32(listing.size, offset), u16(0)];
  return [...entries, listing, ...end];
}

// Gzip is a 10-byte header, the same deflate stream that ZIP holds, the same CRC-32, and a 4-byte size.
async function compressed(content) {
  const gzip = await new Response(content.stream().pipeThrough(new CompressionStream("gzip"))).blob();
  const checksum = new DataView(await gzip.slice(-8).arrayBuffer()).getUint32(0, true);
  return { deflated: gzip.slice(10, -8), checksum };
}

const u16 = (...values) => Uint8Array.from(values.flatMap((value) => [value, value >>> 8]));
const u32 = (...values) => u16(...values.flatMap((value) => [value, value >>> 16]));
