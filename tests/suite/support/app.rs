//! A gateway in this process, served over HTTP.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use plinth::{Error, Gateway, GatewayBuilder, NewKey, Settings, TenantOptions};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use super::{Client, Files, Output, Site, TestClock, runtime, sql};

type Adjust = Arc<dyn Fn(&mut Settings) + Send + Sync>;
type Extend = Arc<dyn Fn(GatewayBuilder) -> GatewayBuilder + Send + Sync>;

#[derive(Clone, Default)]
pub struct AppBuilder {
    files: Vec<(String, String)>,
    folder: Option<PathBuf>,
    site: Option<Arc<Site>>,
    adjustments: Vec<Adjust>,
    extensions: Vec<Extend>,
}

impl AppBuilder {
    /// Files for the config folder. On a site that has some, they replace them all.
    pub fn files(mut self, files: Files<'_>) -> Self {
        self.files.extend(files.iter().map(|(name, text)| (name.to_string(), text.to_string())));
        self
    }

    /// A config folder of the repository, such as `config`, instead of files.
    pub fn folder(mut self, path: &str) -> Self {
        self.folder = Some(Path::new(env!("CARGO_MANIFEST_DIR")).join(path));
        self
    }

    /// An existing database and config folder.
    pub fn site(mut self, site: &Arc<Site>) -> Self {
        self.site = Some(site.clone());
        self
    }

    pub fn settings(mut self, adjust: impl Fn(&mut Settings) + Send + Sync + 'static) -> Self {
        self.adjustments.push(Arc::new(adjust));
        self
    }

    pub fn clock(self, clock: &TestClock) -> Self {
        let clock = clock.clone();
        self.with(move |builder| builder.clock(clock.clone()))
    }

    /// Anything else that an embedder can do, such as Rust declarations and handlers.
    pub fn with(mut self, extend: impl Fn(GatewayBuilder) -> GatewayBuilder + Send + Sync + 'static) -> Self {
        self.extensions.push(Arc::new(extend));
        self
    }

    pub async fn start(self) -> App {
        self.try_start().await.unwrap_or_else(|error| panic!("the gateway did not start: {error}"))
    }

    /// The message of a start that must be refused.
    pub async fn refusal(self) -> String {
        self.try_start().await.err().expect("the gateway started").to_string()
    }

    pub async fn try_start(mut self) -> Result<App, Error> {
        sql::install();
        let mut files = std::mem::take(&mut self.files);
        let deferred = runtime::rewrite(&mut files);
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let site = match &self.site {
            Some(site) => site.clone(),
            None => Arc::new(Site::new(&[]).await),
        };
        if !files.is_empty() || !site.config().exists() {
            site.replace(&files);
        }
        self.site = Some(site.clone());

        let config = self.folder.clone().unwrap_or_else(|| site.config());
        let mut settings = Settings::load(&config)?;
        settings.database.url = site.database_url.as_str().into();
        self.adjustments.iter().for_each(|adjust| adjust(&mut settings));
        let builder = Gateway::builder().config(config).settings(settings);
        let gateway = self.extensions.iter().fold(builder, |builder, extend| extend(builder)).start().await?;

        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let serving = gateway.clone();
        let server = tokio::spawn(async move { serving.serve(listener).await.unwrap() });
        let default = Tenant::enter(&gateway, &url, "default").await;
        deferred.add(&default.owner).await;
        Ok(App { gateway, url, site, default, deferred, server, recipe: self })
    }
}

pub struct App {
    pub gateway: Gateway,
    /// `http://127.0.0.1:port`
    pub url: String,
    pub site: Arc<Site>,
    default: Tenant,
    deferred: runtime::Deferred,
    server: JoinHandle<()>,
    recipe: AppBuilder,
}

impl App {
    pub fn builder() -> AppBuilder {
        AppBuilder::default()
    }

    pub async fn start(files: Files<'_>) -> Self {
        Self::builder().files(files).start().await
    }

    /// The demo application, with no rows until `app.cli(&["seed"])`.
    pub async fn demo() -> Self {
        Self::builder().folder("config").start().await
    }

    /// `owner@example.com` in the default tenant.
    pub fn owner(&self) -> Client {
        self.default.owner()
    }

    /// A user of the default tenant, created if new, with a new key.
    pub async fn user(&self, email: &str, roles: &[&str]) -> Client {
        self.default.user(email, roles).await
    }

    pub fn anonymous(&self) -> Client {
        self.owner().with_key("")
    }

    /// A new tenant with an owner.
    pub async fn tenant(&self, name: &str) -> Tenant {
        self.gateway.create_tenant(name, TenantOptions::default()).await.unwrap();
        let tenant = Tenant::enter(&self.gateway, &self.url, name).await;
        self.deferred.add(&tenant.owner).await;
        tenant
    }

    /// How to start another gateway like this one, on the same database.
    pub fn again(&self) -> AppBuilder {
        self.recipe.clone()
    }

    /// Another gateway on the same database and files.
    pub async fn second(&self) -> Self {
        self.again().start().await
    }

    /// Shuts down, and says how to start again.
    pub async fn stop(self) -> AppBuilder {
        self.gateway.shutdown().await;
        self.server.await.unwrap();
        self.recipe
    }

    /// Starts again with only these files, or with the same ones if there are none.
    pub async fn restart(self, files: Files<'_>) -> Self {
        self.stop().await.files(files).start().await
    }

    /// Runs the real binary on this gateway's database and config folder.
    pub async fn cli(&self, args: &[&str]) -> Output {
        let mut command = self.site.command(args);
        if let Some(folder) = &self.recipe.folder {
            command.arg("--config").arg(folder);
        }
        Output::of(command).await
    }
}

pub struct Tenant {
    pub name: String,
    gateway: Gateway,
    owner: Client,
}

impl Tenant {
    async fn enter(gateway: &Gateway, url: &str, name: &str) -> Self {
        let mut tenant =
            Self { name: name.to_owned(), gateway: gateway.clone(), owner: Client::new(url, None) };
        tenant.owner = tenant.user("owner@example.com", &["owner"]).await;
        tenant
    }

    pub fn owner(&self) -> Client {
        self.owner.clone()
    }

    pub async fn user(&self, email: &str, roles: &[&str]) -> Client {
        let key = NewKey::new(email).tenant(&self.name).roles(roles.iter().copied());
        let key =
            self.gateway.create_key(key).await.unwrap_or_else(|error| panic!("no key for {email}: {error}"));
        let mut client = self.owner.with_key(key.secret.expose());
        client.id = key.user_id;
        client
    }
}
