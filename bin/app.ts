import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { AssayStack } from '../lib/infra/stack.ts';

const app = new App();
// The props are documented in lib/infra/props.ts.
new AssayStack(app, 'Assay', {
  // This machine's own, so that Docker builds the images without emulation.
  architecture: process.arch === 'arm64' ? 'arm64' : 'x86_64',
});
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
