#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, later runs need not compile the bundle again. It covers only what is loaded after it.
module.enableCompileCache?.();
const { main } = await import('../lib/cli/main.ts');
process.exitCode = await main(process.argv);
