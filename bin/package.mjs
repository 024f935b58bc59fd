// Makes all that the package ships. npm runs it before packing, and when the package is installed from a git URL.
import { execSync } from 'node:child_process';

// `npm ci` runs it too, where the build would be wasted, and would call `npm ci` again.
if (process.env.npm_command !== 'ci') {
  execSync('npm run --silent build && npm run --silent build:types', { stdio: ['ignore', 2, 2] });
}
