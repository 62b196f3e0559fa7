export { DamageError, InputError, ProgramError, RunError } from './lib/errors.js';
