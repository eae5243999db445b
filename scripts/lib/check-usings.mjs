// Names the C# files whose using directives are out of order. The build checks every other rule of .editorconfig, and
// `dotnet format style`, which also knows this one, would compile everything a second time for it.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const sources = ["*.cs", ":!*/Migrations/Sqlite/*", ":!*/Migrations/Postgres/*"];
const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard", ...sources]);
const files = listed.toString().split("\0").filter(existsSync);

// System comes first. A space sorts before any letter, so a namespace comes before those inside it.
const sortKey = (name) => (/^System\b/.test(name) ? "0" : "1") + name.toLowerCase().replaceAll(".", " ");

const unsorted = files.filter((file) => {
  const keys = [...readFileSync(file, "utf8").matchAll(/^using ([\w.]+);/gm)].map(([, name]) => sortKey(name));
  return keys.some((key, index) => key < keys[index - 1]);
});

for (const file of unsorted) console.error(`${file}: the using directives are not sorted. \`dotnet format style\` sorts them.`);
process.exit(unsorted.length > 0 ? 1 : 0);
