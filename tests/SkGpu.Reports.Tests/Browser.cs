using Microsoft.Playwright;

namespace SkGpu.Reports.Tests;

/// <summary>Headless Chromium, on local files only. Without it a test is skipped, unless SKGPU_REQUIRE_BROWSER is 1.</summary>
public sealed class Browser : IAsyncLifetime
{
    private IPlaywright playwright;
    private IBrowser browser;
    private IPage blank, last;

    /// <summary>The last page's errors and dialogs, and its requests for anything but itself.</summary>
    public List<string> Faults { get; private set; } = [];

    private IBrowser Running
    {
        get
        {
            Skip.If(browser is null && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_BROWSER") != "1",
                "Chromium is not installed.");
            Assert.True(browser is not null, "SKGPU_REQUIRE_BROWSER is 1, and Chromium is not on the PATH.");
            return browser;
        }
    }

    public async Task InitializeAsync()
    {
        string program = (from folder in Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
                          from name in new[] { "chromium", "chromium-browser", "google-chrome" }
                          select Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        if (program is null)
            return;
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = program,
            Args = ["--no-sandbox", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"],
        });
    }

    /// <summary>An empty page that lasts for all the tests, to run scripts in.</summary>
    public async Task<IPage> Blank() => blank ??= await Running.NewPageAsync(new() { Offline = true });

    /// <summary>It takes the last page's place.</summary>
    public async Task<IPage> Open(string path, bool runsScripts = true, int width = 1200)
    {
        await (last?.CloseAsync() ?? Task.CompletedTask);
        IPage page = last = await Running.NewPageAsync(new()
        {
            JavaScriptEnabled = runsScripts,
            Offline = true,
            ViewportSize = new() { Width = width, Height = 900 },
        });
        string address = new Uri(path).AbsoluteUri;
        List<string> faults = Faults = [];
        page.PageError += (_, error) => faults.Add(error);
        page.Dialog += (_, dialog) => faults.Add($"A dialog: {dialog.Message}");
        page.Console += (_, message) => faults.AddRange(message.Type == "error" ? [message.Text] : []);
        page.Request += (_, request) =>
            faults.AddRange(request.Url == address || request.Url.StartsWith("data:", StringComparison.Ordinal)
                ? []
                : [request.Url]);
        await page.GotoAsync(address);
        return page;
    }

    public async Task DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
    }
}

[CollectionDefinition(nameof(Browser))]
public sealed class OneBrowser : ICollectionFixture<Browser>;
