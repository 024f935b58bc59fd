export { Assay } from './assay.ts';
export type { AssayProps, BudgetProps, ModelProps, TailscaleProps } from './props.ts';
export { AssayStack } from './stack.ts';
