// Rebuilds the query page's copy of CodeMirror, and its licences: npm ci && npm run build

import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const target = "../../rdfprob/server/page/assets/third-party";

const { metafile } = await build({
  entryPoints: ["entry.js"],
  outfile: `${target}/codemirror.js`,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  banner: {
    js: "// Third-party code: CodeMirror 6, built by tools/editor. See LICENSES.txt. Do not edit.",
  },
});

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
const packagesByLicence = new Map();
for (const folder of [...new Set(folders)].sort()) {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const licence = readFileSync(`${folder}/LICENSE`, "utf8").trim();
  packagesByLicence.set(licence, [...(packagesByLicence.get(licence) ?? []), `${name} ${version}`]);
}
const sections = [...packagesByLicence].map(([text, names]) => `${names.join("\n")}\n\n${text}\n`);
writeFileSync(
  `${target}/LICENSES.txt`,
  ["codemirror.js holds these packages.\n", ...sections].join(`\n${"-".repeat(79)}\n\n`),
);
