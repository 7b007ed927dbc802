/* Preloaded into User-Mode Linux. Before 6.13 it saves a process's vector registers in a buffer of
 * a fixed size. A host with more of them, as with AMX, takes back only a whole set, so this pads it. */
#define _GNU_SOURCE
#include <cpuid.h>
#include <dlfcn.h>
#include <elf.h>
#include <linux/ptrace.h>
#include <string.h>
#include <sys/types.h>
#include <sys/uio.h>

static long (*real_ptrace)(int, pid_t, void *, void *);
static char registers[1 << 16];
static struct iovec whole = {registers, 0};

__attribute__((constructor)) static void measure(void) {
    unsigned size = 0, ignored;
    __get_cpuid_count(0xd, 0, &ignored, &size, &ignored, &ignored);
    whole.iov_len = size <= sizeof registers ? size : 0;
    real_ptrace = dlsym(RTLD_NEXT, "ptrace");
}

long ptrace(int request, pid_t pid, void *address, void *data) {
    struct iovec *saved = data, padded = whole;
    if (request == PTRACE_SETREGSET && (long)address == NT_X86_XSTATE && saved->iov_len < whole.iov_len) {
        memcpy(registers, saved->iov_base, saved->iov_len);
        data = &padded;
    }
    return real_ptrace(request, pid, address, data);
}
