/* Preloaded into ss7lab, it puts the Unix socket "link" behind /dev/dahdi/channel. Channel 1 is
 * clear, and channel 2 has the kernel's HDLC. It takes the ioctls by DAHDI's own header and checks
 * their arguments. It has neither the driver's buffers nor its clock. */
#define _GNU_SOURCE
#include <dahdi/user.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { CLEAR = 1, SPAN = 3 };

static __thread int channel;

static int refuse_unless(int right) {
    errno = right ? errno : EINVAL;
    return right ? 0 : -1;
}

static int specify(int descriptor, int number) {
    struct sockaddr_un address = {AF_UNIX, "link"};
    int line = socket(AF_UNIX, (number == CLEAR ? SOCK_STREAM : SOCK_SEQPACKET) | SOCK_NONBLOCK, 0);
    int failed = connect(line, (struct sockaddr *)&address, sizeof address) || dup2(line, descriptor) < 0;
    close(line);
    channel = number;
    return refuse_unless(!failed);
}

int open64(const char *path, int flags, int mode) {
    int (*real)(const char *, int, int) = dlsym(RTLD_NEXT, "open64");
    return real(strcmp(path, "/dev/dahdi/channel") ? path : "/dev/null", flags, mode);
}

int ioctl(int descriptor, unsigned long request, ...) {
    int (*real)(int, unsigned long, void *) = dlsym(RTLD_NEXT, "ioctl");
    va_list arguments;
    va_start(arguments, request);
    int *number = va_arg(arguments, int *);
    va_end(arguments);
    struct dahdi_params *params = (void *)number;
    struct dahdi_spaninfo *span = (void *)number;
    struct dahdi_bufferinfo *buffers = (void *)number;

    switch (request) {
    case DAHDI_SPECIFY:
        return specify(descriptor, *number);
    case DAHDI_GET_PARAMS:
        params->spanno = SPAN;
        params->sigtype = channel == CLEAR ? DAHDI_SIG_CLEAR : DAHDI_SIG_HDLCFCS;
        return 0;
    case DAHDI_SPANSTAT:
        span->alarms = access("alarm", F_OK) ? DAHDI_ALARM_NONE : DAHDI_ALARM_RED;
        return refuse_unless(span->spanno == SPAN);
    case DAHDI_SET_BUFINFO:
        return refuse_unless(buffers->numbufs >= 2 && buffers->numbufs <= 32 && buffers->bufsize >= 16 &&
                             buffers->numbufs * buffers->bufsize <= 32768);
    case DAHDI_AUDIOMODE:
        return refuse_unless(channel == CLEAR && *number == 0);
    case DAHDI_HDLC_RATE:
        return refuse_unless(channel != CLEAR && *number == 56);
    case DAHDI_FLUSH:
        return refuse_unless(*number == DAHDI_FLUSH_ALL);
    default:
        return real(descriptor, request, number);
    }
}
