// Copies what @vercel/nft finds from the file that is named into out/.
const { cpSync, lstatSync } = require("node:fs");
const process = require("node:process");

const [nft, entry] = process.argv.slice(2);
require(nft).nodeFileTrace([entry]).then(({ fileList }) => {
  for (const file of fileList) {
    const recursive = lstatSync(file).isSymbolicLink();
    cpSync(file, `out/${file}`, { recursive, verbatimSymlinks: true });
  }
});
