// Every .ts and .css file directly in this folder becomes a bundle in wwwroot/dist.
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const at = (path) => fileURLToPath(new URL(path, import.meta.url));

async function drawingOf(icon) {
  const svg = await readFile(at(`../../../node_modules/@tabler/icons/icons/outline/${icon}.svg`), "utf8");
  return svg.replace(/<\/?svg[^>]*>|<path stroke="none"[^>]*>|\n\s*/g, "");
}

await rm(at("../wwwroot/dist"), { recursive: true, force: true });
await build({
  entryPoints: (await readdir(at("."))).filter((name) => /\.(ts|css)$/.test(name)).map(at),
  outdir: at("../wwwroot/dist"),
  bundle: true,
  minify: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  loader: Object.fromEntries([".woff2", ".woff", ".ttf", ".eot", ".svg"].map((font) => [font, "file"])),
  logLevel: "warning",
});

const icons = (await readFile(at("icons.txt"), "utf8")).split(/\s+/).filter(Boolean);
const drawings = await Promise.all(icons.map(async (icon) => [icon, await drawingOf(icon)]));
await mkdir(at("../obj"), { recursive: true });
await writeFile(at("../obj/icons.json"), JSON.stringify(Object.fromEntries(drawings)));
