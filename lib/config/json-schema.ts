import * as z from 'zod';
import { Config } from './schema.ts';

/** The part of JSON Schema that the configuration uses. */
export interface Shape {
  type?: string;
  properties?: Record<string, Shape>;
  items?: Shape;
  anyOf?: Shape[];
  enum?: string[];
  maximum?: number;
  maxLength?: number;
  pattern?: string;
}

/** What `docs/assay.schema.json` publishes. It also guides the reading of loosely written values. */
export function configJsonSchema(): Shape {
  const titled = Config.meta({ title: 'Assay configuration (.github/assay.yml)' });
  return z.toJSONSchema(titled, { io: 'input', target: 'draft-7' }) as Shape;
}
