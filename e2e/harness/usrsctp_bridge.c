/* Joins one association of usrsctp to the packet socket on standard input.
 *
 *   usrsctp_bridge connect|listen HOST PORT PEER_PORT UDP_PORT PEER_UDP_PORT
 *
 * Both ends are on HOST. With UDP port 0 it speaks raw IP. Each packet is one message behind its
 * stream (2 octets) and its PPID (4 octets, as on the wire). It prints a line once it is bound. */
#include <arpa/inet.h>
#include <netdb.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <usrsctp.h>

enum { PREFIX = 6, MOST = 1 << 16 };

static void check(int ok, const char *what) {
    if (!ok) {
        perror(what);
        exit(1);
    }
}

static void set(struct socket *sctp, int option, const void *value, socklen_t size) {
    check(usrsctp_setsockopt(sctp, IPPROTO_SCTP, option, value, size) == 0, "setsockopt");
}

static struct addrinfo *address(const char *host, const char *port) {
    struct addrinfo *found, hints = {.ai_flags = AI_NUMERICHOST};
    check(getaddrinfo(host, port, &hints, &found) == 0, host);
    return found;
}

static void *to_association(void *sctp) {
    static unsigned char packet[MOST];
    ssize_t length;
    while ((length = read(0, packet, sizeof packet)) > PREFIX) {
        struct sctp_sndinfo info = {.snd_sid = packet[0] << 8 | packet[1]};
        memcpy(&info.snd_ppid, packet + 2, 4);
        check(usrsctp_sendv(sctp, packet + PREFIX, length - PREFIX, NULL, 0, &info, sizeof info,
                            SCTP_SENDV_SNDINFO, 0) > 0, "send");
    }
    usrsctp_shutdown(sctp, SHUT_WR);
    return NULL;
}

static void from_association(struct socket *sctp) {
    static unsigned char packet[MOST];
    for (size_t filled = PREFIX;;) {
        struct sctp_rcvinfo info;
        socklen_t size = sizeof info;
        unsigned kind;
        int flags = 0;
        ssize_t length = usrsctp_recvv(sctp, packet + filled, sizeof packet - filled, NULL, NULL,
                                       &info, &size, &kind, &flags);
        check(length >= 0, "receive");
        if (length == 0)
            return;
        filled += length;
        if (flags & MSG_EOR) {
            packet[0] = info.rcv_sid >> 8;
            packet[1] = info.rcv_sid;
            memcpy(packet + 2, &info.rcv_ppid, 4);
            send(0, packet, filled, MSG_NOSIGNAL);
            filled = PREFIX;
        }
    }
}

int main(int count, char **words) {
    check(count == 7, "arguments");
    struct addrinfo *local = address(words[2], words[3]), *peer = address(words[2], words[4]);
    usrsctp_init(atoi(words[5]), NULL, NULL);
    /* Its raw sockets also get what is meant for the other end, which it must not answer. */
    usrsctp_sysctl_set_sctp_blackhole(2);
    usrsctp_sysctl_set_sctp_no_csum_on_loopback(0);

    struct socket *sctp =
        usrsctp_socket(local->ai_family, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
    check(sctp != NULL, "socket");
    int on = 1, listens = strcmp(words[1], "listen") == 0;
    struct sctp_udpencaps encapsulation = {.sue_port = htons(atoi(words[6]))};
    encapsulation.sue_address.ss_family = local->ai_family;
    set(sctp, SCTP_REMOTE_UDP_ENCAPS_PORT, &encapsulation, sizeof encapsulation);
    set(sctp, SCTP_RECVRCVINFO, &on, sizeof on);
    set(sctp, SCTP_NODELAY, &on, sizeof on);
    check(usrsctp_bind(sctp, local->ai_addr, local->ai_addrlen) == 0, "bind");
    check(!listens || usrsctp_listen(sctp, 1) == 0, "listen");
    puts("bound");
    fflush(stdout);

    if (listens)
        check((sctp = usrsctp_accept(sctp, NULL, NULL)) != NULL, "accept");
    else
        check(usrsctp_connect(sctp, peer->ai_addr, peer->ai_addrlen) == 0, "connect");
    pthread_t sender;
    check(pthread_create(&sender, NULL, to_association, sctp) == 0, "thread");
    from_association(sctp);
    return 0;
}
