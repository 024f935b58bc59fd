#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, later runs need not compile the bundle again. It covers only what is loaded after it.
module.enableCompileCache?.();
const { guardProcess, main } = await import('../lib/cli/main.ts');
guardProcess();
process.exitCode = await main(process.argv);
