// Preloaded with --require: writes the process's peak memory, in kibibytes, to descriptor 3 as it exits.
const { readFileSync, writeSync } = require('node:fs');

/** On Linux a process inherits its parent's maxRSS, so the kernel's own mark is asked for. */
function peakKibibytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

if (module.isPreloading && require('node:worker_threads').isMainThread)
  process.on('exit', () => writeSync(3, String(peakKibibytes())));

exports.peakKibibytes = peakKibibytes;
