#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, later runs need not compile the bundle again. It covers only what is loaded after it.
module.enableCompileCache?.();
// The AWS SDK is bundled, so its warning about later versions of itself is nothing that a user can act on.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
const { guardProcess, main } = await import('../lib/cli/main.ts');
guardProcess();
process.exitCode = await main(process.argv);
