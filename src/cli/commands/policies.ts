import type { Command } from 'commander';
import { POLICIES } from '../../policies/index.js';
import { aliasesOf } from '../../policies/names.js';
import { renderPolicies } from '../../report/policy-text.js';
import { paragraphs } from '../../report/table.js';
import { printResult, terminalWidth } from '../console.js';
import { defineCommand, type Flags } from '../options.js';

async function check(policy: string, flags: Flags): Promise<void> {
  const { checkPolicy } = await import('../../study/check-policy.js');
  const problems = await checkPolicy(policy);
  printResult(flags.json, { schema: 1, policy, problems }, () =>
    paragraphs(
      problems.length > 0
        ? problems
        : [`${policy} passes every check: its victims are resident, it repeats itself, and its \`needs\` is true.`],
    ),
  );
  if (problems.length > 0) process.exitCode = 1;
}

function list(flags: Flags): void {
  const policies = POLICIES.map(({ name, summary, cost, needs, options = {} }) => ({
    name,
    aliases: aliasesOf(name),
    summary,
    cost,
    needs,
    options,
  }));
  printResult(flags.json, { schema: 1, policies }, () => renderPolicies(POLICIES, terminalWidth()));
}

export function addPolicies(program: Command): void {
  defineCommand(program, 'policies', 'list the replacement policies, with their options and costs', [
    'policies',
    'policies --check arc',
  ])
    .option('--check <policy>', 'test a policy, such as ./mine.mjs, on small traces with unmaps, forks and standby')
    .action((flags: Flags & { check?: string }) =>
      flags.check === undefined ? list(flags) : check(flags.check, flags),
    );
}
