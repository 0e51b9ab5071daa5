import { MmulabError } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { parseCount } from '../support/units.js';
import type { Trace } from '../trace/model.js';
import { SCALAR } from './option-types.js';
import { checkSource, checkSources, type Source, type TraceSource } from './sources.js';

export interface TenantOptions {
  /** Runs a list of traces as the tenants of one machine, which take turns of this many accesses. */
  quantum?: number | string;
}

/** @internal */
export const TENANT_TYPES = { quantum: SCALAR };

/** @internal */
export function asTenants(tenants: Source[], given: number | string): Source {
  const quantum = parseCount('--quantum', given, 1);
  checkLimit('tenants', tenants.length, LIMITS.tenants);
  const name = tenants.map((tenant) => tenant.name).join(' + ');
  return {
    name,
    shared: { tenants, quantum },
    async open(options, task) {
      const traces: Trace[] = [];
      try {
        for (const tenant of tenants) traces.push(await tenant.open(options, task));
        return (await import('../trace/tenants/interleave.js')).interleave(traces, name, quantum, task.warn);
      } catch (error) {
        for (const trace of traces) await trace.close();
        throw error;
      }
    },
  };
}

/** @internal With a quantum, they are one trace. */
export const mergedIfTenants = (sources: Source[], { quantum }: TenantOptions): Source[] =>
  quantum === undefined || sources.length === 0 ? sources : [asTenants(sources, quantum)];

/** @internal For a call that takes one trace. */
export function soleSource(sources: TraceSource | readonly TraceSource[], { quantum }: TenantOptions): Source {
  if (quantum !== undefined) return asTenants(checkSources(sources), quantum);
  if (Array.isArray(sources) && sources.length > 0 && sources.every((source) => typeof source !== 'number'))
    throw new MmulabError(
      "a list of traces needs a quantum, such as { quantum: 1000 }; a list of pages is { refs: '7,0,1' }",
    );
  return checkSource(sources as TraceSource);
}
