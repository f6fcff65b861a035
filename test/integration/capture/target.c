/* A process to be read. Each line of input is "COMMAND A B [PATH]", and is answered with a number. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define RW (PROT_READ | PROT_WRITE)
#define PRIVATE (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)
#define IS(name) (strcmp(command, name) == 0)

static long page;
static volatile uint64_t *first, *last;
static long signals;
static pthread_barrier_t started;
char greeting[32] = "as compiled";
char untouched[1 << 20];

static void start(void *(*run)(void *)) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  while (pthread_create(&thread, &attributes, run, NULL) != 0) {}
}

static void *parked(void *unused) {
  pthread_barrier_wait(&started);
  for (;;) pause();
  return unused;
}

/* The parent of a vfork waits in the kernel, where nothing but a kill reaches it. */
static void *stuck(void *unused) {
  if (vfork() == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (;;) pause();
  }
  return unused;
}

static void *spawning(void *unused) {
  for (;;) {
    if (vfork() == 0) _exit(0);
    wait(NULL);
  }
  return unused;
}

/* At any one moment, *first is *last or one more. */
static void step(void) { *last = ++*first; }

static void *counting(void *unused) {
  for (;;) step(), usleep(20);
  return unused;
}

/* Each thread takes a step, starts the next, and ends. */
static void *relay(void *unused) {
  step();
  start(relay);
  return unused;
}

static int descend(int depth) { return depth ? descend(depth - 1) + 1 : usleep(20); }

static void *recursing(void *unused) {
  pthread_barrier_wait(&started);
  for (unsigned round = 0;; round++) descend(round * 7 % 40);
  return unused;
}

static int watched;

/* Waits until the watched thread is traced, which is in the middle of a tracer's attaching. */
static void await_tracer(void) {
  char path[64], status[4096] = "";
  sprintf(path, "/proc/self/task/%d/status", watched);
  int file = open(path, O_RDONLY | O_CLOEXEC);
  while (pread(file, status, sizeof status - 1, 0) > 0 && !atoi(strstr(status, "TracerPid:") + 10)) {}
}

static void *exec_when_traced(void *unused) {
  await_tracer();
  execl("/proc/self/exe", "target", NULL);
  return unused;
}

static void *exit_when_traced(void *unused) {
  await_tracer();
  _exit(unused ? 0 : 7);
}

static void count_signal(int number) { __sync_fetch_and_add(&signals, number != 0); }

/* No byte is zero, and no two pages are alike. */
static void fill(char *at, size_t size) {
  for (uint64_t *word = (uint64_t *)at; (char *)word < at + size; word++)
    *word = (uintptr_t)word * 0x9e3779b97f4a7c15 | 0x0101010101010101;
}

static int handler;

static long await_faults(char *at, size_t size) {
  handler = syscall(SYS_userfaultfd, UFFD_USER_MODE_ONLY);
  struct uffdio_api api = {.api = UFFD_API};
  struct uffdio_register range = {{(uintptr_t)at, size}, UFFDIO_REGISTER_MODE_MISSING, 0};
  return ioctl(handler, UFFDIO_API, &api) || ioctl(handler, UFFDIO_REGISTER, &range) ? -1 : 0;
}

static void *serve(void *unused);

static long obey(const char *command, long a, long b, const char *path) {
  char *at = (char *)a;
  int fixed = a ? MAP_FIXED : 0;
  if (IS("private")) return (long)mmap(at, b, RW, PRIVATE | fixed, -1, 0);
  if (IS("shared")) return (long)mmap(0, b, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (IS("file")) return (long)mmap(at, b, RW, MAP_PRIVATE | fixed, open(path, O_RDONLY), 0);
  if (IS("shared-file")) return (long)mmap(0, b, RW, MAP_SHARED, open(path, O_RDWR), 0);
  if (IS("memfd")) {
    int file = memfd_create("frames", 0);
    return ftruncate(file, b) ? -1 : (long)mmap(0, b, RW, MAP_SHARED, file, 0);
  }
  if (IS("unmap")) return munmap(at, b);
  if (IS("forbid")) return mprotect(at, b, PROT_NONE);
  if (IS("protect")) return mprotect(at, b, atoi(path));
  if (IS("calloc")) return (long)calloc(b, 1);
  if (IS("global")) return (long)untouched;
  if (IS("dontdump")) return madvise(at, b, MADV_DONTDUMP);
  if (IS("forget")) return madvise(at, b, MADV_DONTNEED);
  if (IS("pageout")) return madvise(at, b, 21);
  if (IS("guard")) return madvise(at, b, 102);
  if (IS("userfault")) return await_faults(at, b);
  if (IS("supply")) return ioctl(handler, UFFDIO_ZEROPAGE, &(struct uffdio_zeropage){{a, b}, 0, 0});
  if (IS("signals")) return signals;
  if (IS("undumpable")) return prctl(PR_SET_DUMPABLE, 0);
  if (IS("rename")) return prctl(PR_SET_NAME, path);
  if (IS("exec")) return execl("/proc/self/exe", "target", NULL);
  if (IS("write")) {
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    return write(file, at, b) == b ? close(file) : -1;
  }
  if (IS("fill")) {
    fill(at, b);
  } else if (IS("stripe")) {
    for (long offset = 0; offset < b; offset += 2 * page) fill(at + offset, page);
  } else if (IS("split")) {
    for (long offset = 0; offset < b; offset += 2 * page)
      if (mprotect(at + offset, page, PROT_READ)) return -1;
  } else if (IS("park") || IS("recurse")) {
    pthread_barrier_init(&started, NULL, b + 1);
    for (long index = 0; index < b; index++) start(IS("park") ? parked : recursing);
    pthread_barrier_wait(&started);
  } else if (IS("count") || IS("relay")) {
    first = (uint64_t *)at, last = (uint64_t *)(at + b) - 1;
    *first = *last = 0;
    start(IS("count") ? counting : relay);
  } else if (IS("exec-when-traced") || IS("exit-when-traced")) {
    /* A is the thread to watch. B says whether the first thread acts, after it has answered. */
    void *(*act)(void *) = IS("exec-when-traced") ? exec_when_traced : exit_when_traced;
    watched = a;
    if (b) puts("0"), act(NULL);
    start(act);
  } else if (IS("stick")) {
    start(stuck);
  } else if (IS("spawn")) {
    start(spawning);
  } else if (IS("leave")) {
    start(serve);
    pthread_exit(NULL);
  } else {
    return -1;
  }
  return 0;
}

static void *serve(void *unused) {
  char line[4200], command[32], path[4096] = "";
  long a, b;
  puts("0");
  while (fgets(line, sizeof line, stdin)) {
    sscanf(line, "%31s %li %li %4095[^\n]", command, &a, &b, path);
    printf("%ld\n", obey(command, a, b, path));
  }
  exit(unused != NULL);
}

int main(void) {
  page = sysconf(_SC_PAGESIZE);
  setlinebuf(stdout);
  /* Lets the test's other children read us where ptrace_scope is 1. */
  prctl(PR_SET_PTRACER, getppid());
  signal(SIGRTMIN + 6, count_signal);
  strcpy(greeting, "as it runs");
  serve(NULL);
}
