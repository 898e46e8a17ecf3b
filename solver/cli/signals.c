/* Turns SIGINT, SIGTERM and SIGUSR1 into a request to save and stop. */
#include "solver/cli/cli.h"

#include <signal.h>
#include <stdatomic.h>

/* When the first signal came, in milliseconds; 0 before. */
static atomic_llong first_signal;

/* Launchers often deliver one request twice, to the process and to its group. */
static void on_signal(int number) {
  const long long now = (long long)(1000 * uw_seconds()) + 1;
  long long first = 0;
  if (atomic_compare_exchange_strong(&first_signal, &first, now) || now - first < 1000) return;
  signal(number, SIG_DFL);
  raise(number);
}

void uw_cli_catch_signals(void) {
  const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  /* mpirun passes this one on without killing its ranks a second later. */
  sigaction(SIGUSR1, &action, NULL);
}

bool uw_cli_signalled(void) {
  return atomic_load(&first_signal) != 0;
}
