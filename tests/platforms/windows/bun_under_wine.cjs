// Bun's own `rm` fails with EFAULT under Wine 8, while `unlink` and `rmdir` work. The tests remove
// their folders with it, so it is replaced before they load.

const fs = require("node:fs");
const { join } = require("node:path");

fs.rmSync = function remove(path, options = {}) {
  const entry = fs.lstatSync(path, { throwIfNoEntry: !options.force });
  if (entry === undefined) return;
  if (!entry.isDirectory()) return fs.unlinkSync(path);
  for (const name of options.recursive ? fs.readdirSync(path) : []) {
    remove(join(path, name), options);
  }
  fs.rmdirSync(path);
};

fs.promises.rm = (path, options) => Promise.try(fs.rmSync, path, options);
