// A thread of any ThreadPool.
import { serveJobs } from '../../lib/threads/thread-pool.js';

await serveJobs({
  read: async () => (await import('../../lib/read/quick/jobs.js')).startJobs,
  sort: async () => (await import('../../lib/graph/adjacency-jobs.js')).adjacencyHandler,
  layout: async () => (await import('../../lib/store/layout/layout-jobs.js')).layoutHandler,
  survey: async () => (await import('../../extract/plan/survey-team.js')).surveyHandler,
  sweep: async () => (await import('../../extract/plan/shelved-bins.js')).sweepHandler,
  format: async () => (await import('../output/format-chunks.js')).formatHandler,
  supersteps: async () => (await import('../supersteps/superstep-thread.js')).superstepHandler,
  parts: async () => (await import('../supersteps/parts/part-thread.js')).partHandler,
});
