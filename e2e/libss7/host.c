/* Hosts libss7 on packet sockets, as equipment under test. It adds only what a card and an
 * application would: the pace of a 64 kbit/s line, and calls of the public API when told to.
 *
 *   host serve CONTROL itu|ansi PC NETWORK_INDICATOR SETTING...
 *       link=SLC,ADJACENT_PC,PATH    listen for one link; up to 8
 *       changes                      no link repeats a FISU or LSSU, as in DAHDI's MTP2 mode
 *       timer=NAME,MILLISECONDS      a level 3 timer
 *       start                        call ss7_start at each power-on, for emergency alignment
 *   host order CONTROL ORDER...      give an order (see obey), and print the answer
 *
 * What libss7 says and receives is printed. The host ends when a link is closed.
 * libss7 is under the GPL, so it is linked into nothing but this program. */
#define _GNU_SOURCE
#include <err.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <libss7.h>

enum { MAX_LINKS = 8, MAX_STREAMS = 8, MAX_TEXT = 16384, CICS = 4096, POWER_CYCLED = 100 };
/* libss7 can loop for ever when its links fail. After this long that counts as a crash. */
enum { WATCHDOG_SECONDS = 10 };

static const double OCTET = 1.0 / 8000;
/* A line that has fallen further behind than this does not catch up. */
static const double BACKLOG = 0.005;

static struct link {
    int fd, slc;
    unsigned adjacent;
    double free_at;
    bool is_spare;
} links[MAX_LINKS];
static int link_count, transport = SS7_TRANSPORT_DAHDIDCHAN;
/* The Q.782 configuration, or 0 for all links. It outlives a power-on. */
static char *configuration;

/* IAMs at a steady rate. The CIC counts them, and its low bits are the SLS. */
static struct stream {
    unsigned dpc, rate, sent;
    double due;
} streams[MAX_STREAMS];

/* The test traffic that has come: by origin and SLS, the last CIC plus one. */
static struct {
    unsigned count, last[MAX_STREAMS][16];
    bool is_disordered;
} tally;

static struct ss7 *ss7;
static char received[MAX_TEXT], answer[MAX_TEXT];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static struct sockaddr_un address_of(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path) errx(2, "%s: the path is too long", path);
    strcpy(address.sun_path, path);
    return address;
}

static int listen_at(const char *path) {
    struct sockaddr_un address = address_of(path);
    int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);
    if (bind(fd, (struct sockaddr *)&address, sizeof address) || listen(fd, 4)) err(2, "%s", path);
    return fd;
}

static void print_message(struct ss7 *, char *text) { printf("libss7: %s", text); }
static void ignore_circuit(struct ss7 *, int, unsigned) {}
static void ignore_call(struct ss7 *, struct isup_call *, int) {}
static int circuit_is_idle(struct ss7 *, int, unsigned, int, int) { return SS7_CIC_IDLE; }

static void add_to_answer(int, const char *format, ...) {
    size_t used = strlen(answer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(answer + used, sizeof answer - used, format, arguments);
    va_end(arguments);
}

static void count_message(unsigned opc, unsigned cic) {
    unsigned *last = &tally.last[opc % MAX_STREAMS][cic % 16];
    tally.is_disordered |= *last && (cic - *last) % CICS >= CICS / 2;
    *last = cic + 1;
    tally.count++;
}

static void note_message(const char *type, unsigned opc, int cic, struct isup_call *call) {
    size_t used = strlen(received);
    snprintf(received + used, sizeof received - used, "%s %u %d\n", type, opc, cic);
    printf("received %s from %u, CIC %d\n", type, opc, cic);
    count_message(opc, cic);
    if (call) isup_free_call(ss7, call);
}

/* Level 3 learns of its links only while events are fetched. */
static void fetch_events(void) {
    for (ss7_event *event; (event = ss7_check_event(ss7));) {
        if (event->e == ISUP_EVENT_IAM)
            note_message("IAM", event->iam.opc, event->iam.cic, event->iam.call);
        else if (event->e == ISUP_EVENT_LPA)
            note_message("LPA", event->lpa.opc, event->lpa.cic, event->lpa.call);
        else
            printf("event %s\n", ss7_event2str(event->e));
    }
}

static void send_iam(struct stream *stream) {
    struct isup_call *call = isup_new_call(ss7, stream->sent++ % CICS, stream->dpc, 1);
    if (!call) return;
    isup_set_called(call, "1", SS7_NAI_NATIONAL, ss7);
    /* libss7 frees a call that it cannot send. */
    if (isup_iam(ss7, call) >= 0) isup_free_call(ss7, call);
}

static const char *set_traffic(unsigned dpc, unsigned rate) {
    for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++) {
        if (stream->due && stream->dpc != dpc) continue;
        *stream = (struct stream){dpc, rate, stream->sent, now()};
        return NULL;
    }
    return "too many destinations";
}

/* `dpcs` is a list with commas. */
static const char *start_traffic(char *dpcs, unsigned rate) {
    const char *refusal = NULL;
    memset(&tally, 0, sizeof tally);
    for (char *dpc; !refusal && (dpc = strsep(&dpcs, ","));) refusal = set_traffic(atoi(dpc), rate);
    return refusal;
}

static bool powers_on(const char *order) {
    return !strcmp(order, "power_on") || sscanf(order, "configure %c", configuration) == 1;
}

/* Gives the reason why the order was not carried out, or NULL. LINK counts from 0. */
static const char *obey(const char *order) {
    static unsigned serial;
    unsigned a, b;
    char word[16];
    if (!strcmp(order, "start")) {
        ss7_start(ss7);
    } else if (sscanf(order, "alarm %u", &a) == 1 && a < (unsigned)link_count) { /* LINK */
        ss7_link_alarm(ss7, links[a].fd);
    } else if (sscanf(order, "noalarm %u", &a) == 1 && a < (unsigned)link_count) { /* LINK */
        ss7_link_noalarm(ss7, links[a].fd);
    } else if (sscanf(order, "send %u %u", &a, &b) == 2) { /* DPC COUNT: short ISUP messages */
        while (b--)
            if (isup_lpa(ss7, serial++ % CICS, a) < 0) return "libss7 refuses the message";
    } else if (sscanf(order, "traffic %u %u", &a, &b) == 2) { /* DPC RATE: 0 ends it */
        return set_traffic(a, b);
    } else if (sscanf(order, "start_traffic %15s %u", word, &a) == 2) { /* DPC,DPC RATE */
        return start_traffic(word, a);
    } else if (!strcmp(order, "stop_traffic")) {
        memset(streams, 0, sizeof streams);
    } else if (sscanf(order, "check_traffic %u", &a) == 1) { /* COUNT */
        bool is_wrong = tally.is_disordered || tally.count > a;
        add_to_answer(0, is_wrong ? "disordered" : tally.count < a ? "lost" : "correct");
    } else if (sscanf(order, "manage %u %15s %u", &a, word, &b) == 3) { /* SLC lin|tfp|... N */
        add_to_answer(0, "%s", mtp3_net_mng(ss7, a, word, b));
    } else if (sscanf(order, "restart %u", &a) == 1) { /* SLC */
        mtp3_init_restart(ss7, a);
    } else if (!strcmp(order, "show")) {
        ss7_show_linkset(ss7, add_to_answer, 0);
    } else if (!strcmp(order, "received")) { /* TYPE OPC CIC of each message since the last */
        add_to_answer(0, "%s", received);
        received[0] = 0;
    } else if (!powers_on(order)) {
        return "no such order";
    }
    return NULL;
}

/* An answer starts with + or -. */
static void take_order(int control) {
    char order[256] = "";
    int caller = accept(control, NULL, NULL);
    if (recv(caller, order, sizeof order - 1, 0) > 0) {
        printf("order %s\n", order);
        strcpy(answer, "+");
        const char *refusal = obey(order);
        if (refusal) snprintf(answer, sizeof answer, "-%s", refusal);
        send(caller, answer, strlen(answer), 0);
    }
    close(caller);
    if (powers_on(order)) exit(POWER_CYCLED);
}

static void carry(struct link *link, short ready) {
    if (ready & (POLLHUP | POLLERR)) exit(0);
    if (ready & POLLIN && link->is_spare) recv(link->fd, answer, 1, 0);
    else if (ready & POLLIN) ss7_read(ss7, link->fd);
    fetch_events();
    if (ready & POLLOUT) {
        int octets = ss7_write(ss7, link->fd);
        if (link->free_at < now() - BACKLOG) link->free_at = now();
        link->free_at += ((octets > 0 ? octets : 0) + 1) * OCTET;
    }
}

static void run(int control) {
    for (;;) {
        struct pollfd watched[MAX_LINKS + 1] = {{control, POLLIN, 0}};
        double time = now(), wait = 0.001;
        alarm(WATCHDOG_SECONDS);
        for (int i = 0; i < link_count; i++) {
            short wanted = links[i].is_spare ? POLLIN : ss7_pollflags(ss7, links[i].fd);
            double busy = links[i].free_at - time;
            watched[i + 1] = (struct pollfd){links[i].fd, busy > 0 ? POLLIN : wanted, 0};
            if (busy > 0 && busy < wait) wait = busy;
        }
        ppoll(watched, link_count + 1, &(struct timespec){0, wait * 1e9}, NULL);
        ss7_schedule_run(ss7);
        for (int i = 0; i < link_count; i++) carry(&links[i], watched[i + 1].revents);
        for (struct stream *stream = streams; stream < streams + MAX_STREAMS; stream++)
            for (; stream->rate && stream->due <= time; stream->due += 1.0 / stream->rate)
                send_iam(stream);
        if (watched[0].revents) take_order(control);
    }
}

/* Configuration A has the links to one point, and B has two links to each. */
static bool is_spare(const struct link *link) {
    if (*configuration == 'a') return link->adjacent != links->adjacent;
    return *configuration == 'b' && link >= links + 2 && link[-2].adjacent == link->adjacent;
}

/* `words` are those of serve, from the variant on. */
static void power_on(char **words) {
    char name[16], stale[1];
    int milliseconds;
    ss7_set_message(print_message);
    ss7_set_error(print_message);
    ss7_set_notinservice(ignore_circuit);
    ss7_set_hangup(circuit_is_idle);
    ss7_set_call_null(ignore_call);
    ss7 = ss7_new(strcmp(words[0], "ansi") ? SS7_ITU : SS7_ANSI);
    ss7_set_pc(ss7, atoi(words[1]));
    ss7_set_network_ind(ss7, atoi(words[2]));
    for (struct link *link = links; link < links + link_count; link++) {
        while (recv(link->fd, stale, sizeof stale, MSG_DONTWAIT) > 0) continue;
        if ((link->is_spare = is_spare(link))) continue;
        if (ss7_add_link(ss7, transport, link->fd, link->slc, link->adjacent))
            errx(2, "libss7 refuses a link");
    }
    for (words += 3; *words; words++) {
        if (sscanf(*words, "timer=%15[^,],%d", name, &milliseconds) == 2) {
            if (!ss7_set_mtp3_timer(ss7, name, milliseconds)) errx(2, "no timer %s", name);
        } else if (!strcmp(*words, "start")) {
            ss7_start(ss7);
        } else if (strncmp(*words, "link=", 5) && strcmp(*words, "changes")) {
            errx(2, "no setting %s", *words);
        }
    }
}

static void listen_for_links(char **words) {
    for (; *words; words++) {
        struct link link = {0};
        int path = 0;
        if (!strcmp(*words, "changes")) transport = SS7_TRANSPORT_DAHDIMTP2;
        if (strncmp(*words, "link=", 5)) continue;
        sscanf(*words, "link=%d,%u,%n", &link.slc, &link.adjacent, &path);
        if (!path || link_count == MAX_LINKS) errx(2, "cannot add %s", *words);
        link.fd = listen_at(*words + path);
        links[link_count++] = link;
    }
}

/* Each power-on is a new process, so nothing of libss7 survives it. After a crash the links are
 * silent for long enough that the bench sees it. */
static int serve(const char *path, char **words) {
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* libss7 can loop for ever, and would outlive its test. */
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stdout, NULL, _IOLBF, 0);
    configuration = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    listen_for_links(words);
    int control = listen_at(path);
    for (int i = 0; i < link_count; i++) links[i].fd = accept(links[i].fd, NULL, NULL);
    for (int status;;) {
        pid_t child = fork();
        if (child < 0) err(2, "fork");
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            power_on(words);
            run(control);
        }
        waitpid(child, &status, 0);
        if (WIFSIGNALED(status)) {
            printf("libss7 crashed: %s\n", strsignal(WTERMSIG(status)));
            sleep(2);
        } else if (WEXITSTATUS(status) != POWER_CYCLED) {
            return WEXITSTATUS(status);
        }
    }
}

static int order(const char *path, char **words) {
    struct sockaddr_un address = address_of(path);
    int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);
    if (connect(fd, (struct sockaddr *)&address, sizeof address)) err(1, "%s", path);
    for (; *words; words++) add_to_answer(0, words[1] ? "%s " : "%s", *words);
    send(fd, answer, strlen(answer), 0);
    memset(answer, 0, sizeof answer);
    if (recv(fd, answer, sizeof answer - 1, 0) <= 0) errx(1, "libss7 crashed");
    if (answer[0] != '+') errx(1, "%s", answer + 1);
    fputs(answer + 1, stdout);
    return 0;
}

int main(int count, char **words) {
    if (count >= 7 && !strcmp(words[1], "serve")) return serve(words[2], words + 3);
    if (count >= 4 && !strcmp(words[1], "order")) return order(words[2], words + 3);
    errx(2, "see the top of host.c for the usage");
}
