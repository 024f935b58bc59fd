// Makes all that the package ships. npm runs it before packing, and when the package is installed from a git URL.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/**
 * For a global install from a git URL, npm first links its temporary clone into the package's place, then unpacks the
 * package through that link, and then deletes the clone. A folder in place of the link keeps the package.
 */
function undoLinkToClone() {
  const {
    npm_config_global_prefix: prefix = '',
    npm_package_name: name = '',
    _PACOTE_NO_PREPARE_: nested,
  } = process.env;
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  const here = realpathSync('.');
  if (nested || !/[\\/]git-clone[^\\/]*$/.test(here) || !existsSync(place) || realpathSync(place) !== here) return;
  unlinkSync(place);
  mkdirSync(place);
}

// `npm ci` runs this too, where the build would be wasted, and would call `npm ci` again.
if (process.env.npm_command !== 'ci') {
  execSync('npm run --silent build && npm run --silent build:types', { stdio: ['ignore', 2, 2] });
  undoLinkToClone();
}
