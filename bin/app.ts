import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { AssayStack } from '../lib/infra/stack.ts';

const app = new App();
// The props are documented in lib/infra/props.ts.
new AssayStack(app, 'Assay', {});
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
