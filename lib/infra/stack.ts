import { Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Assay } from './assay.ts';
import type { AssayProps } from './props.ts';

/** The construct in a stack of its own. */
export class AssayStack extends Stack {
  readonly assay: Assay;

  constructor(scope: Construct, id: string, props: AssayProps = {}, stackProps: StackProps = {}) {
    super(scope, id, { description: 'Assay, a pull-request reviewer', ...stackProps });
    this.assay = new Assay(this, 'Assay', props);
  }
}
