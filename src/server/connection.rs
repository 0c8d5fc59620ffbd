//! Accepts connections, and closes those that have gone quiet.
//!
//! Every request is answered within `limits.request_ms`, and a WebSocket is pinged. So the time since the last
//! write tells of a dead connection, with no need to understand what is sent.

use std::io::{self, IoSlice};
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::serve::Listener;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Instant, Sleep, sleep};

use crate::settings::Settings;

pub(super) struct Connections {
    listener: TcpListener,
    idle: Duration,
    request: Duration,
}

impl Connections {
    pub fn new(listener: TcpListener, settings: &Settings) -> Self {
        Self { listener, idle: settings.http.idle_time(), request: settings.limits.request_time() }
    }
}

impl Listener for Connections {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        let (stream, address) = Listener::accept(&mut self.listener).await;
        // Without it a connection is slower, but it works.
        stream.set_nodelay(true).ok();
        let Self { idle, request, .. } = *self;
        (Connection { stream, idle, request, deadline: Box::pin(sleep(idle)), owes_answer: false }, address)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

pub(super) struct Connection {
    stream: TcpStream,
    idle: Duration,
    request: Duration,
    deadline: Pin<Box<Sleep>>,
    /// Whether anything was read since the last write. Only the first read buys time, so a trickle buys no more.
    owes_answer: bool,
}

impl Connection {
    fn allow(&mut self, context: &mut Context<'_>, time: Duration) {
        self.deadline.as_mut().reset(Instant::now() + time);
        // The task must wake at the deadline even if it does not touch the stream again before it sleeps.
        if self.deadline.as_mut().poll(context).is_ready() {
            context.waker().wake_by_ref();
        }
    }

    fn wait<T>(&mut self, context: &mut Context<'_>) -> Poll<io::Result<T>> {
        self.deadline.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }

    fn write(
        &mut self,
        context: &mut Context<'_>,
        write: impl FnOnce(Pin<&mut TcpStream>, &mut Context<'_>) -> Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        let written = write(Pin::new(&mut self.stream), context);
        if written.is_pending() {
            return self.wait(context);
        }
        self.owes_answer = false;
        self.allow(context, self.idle);
        written
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        let read = Pin::new(&mut this.stream).poll_read(context, buffer);
        if read.is_pending() {
            return this.wait(context);
        }
        if !std::mem::replace(&mut this.owes_answer, true) {
            this.allow(context, this.idle + this.request);
        }
        read
    }
}

impl AsyncWrite for Connection {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.get_mut().write(context, |stream, context| stream.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.get_mut().write(context, |stream, context| stream.poll_write_vectored(context, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.get_mut().stream).poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.get_mut().stream).poll_shutdown(context)
    }
}
