using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Studio.Staff;

/// <summary>Goes through the demo as each role, and follows every kind of link that its pages offer.</summary>
public sealed class LinkTests
{
    /// <summary>Of the links that differ only in ids and values, it follows the first two.</summary>
    private const string Crawl = """
        async () => {
          const [faults, seen, times, queue] = [[], new Set(), new Map(), [["/", "the start"]]];
          const shapeOf = (url) => url.pathname.replace(/[^/]*\d[^/]*|(?<=(templates|users|workflows|edit|policy|dashboard)\/)[^/]+/g, "*")
            + [...url.searchParams.keys()].filter((name) => name !== "sortOrder").sort() + (url.searchParams.get("show") ?? "");
          const isOnlyForUar = /^(groups|entitlements|approvers|owners|reviewers|resources|people|username|pasted|key|policy\.(?!agreement))/;
          for (const [address, from] of queue) {
            const answer = await fetch(address);
            if (!answer.ok && answer.status !== 503) {
              faults.push(`${answer.status} at ${address}, linked from ${from}`);
            }

            if (!answer.ok || !answer.headers.get("content-type")?.startsWith("text/html")) {
              continue;
            }

            const page = new DOMParser().parseFromString(await answer.text(), "text/html");
            for (const field of page.querySelectorAll("form[method=post] :is(textarea, [name=reason], [name=comment])")) {
              if (!isOnlyForUar.test(field.name) && !field.closest("[data-names-readers]") && !field.form.querySelector("p[data-names-readers]")) {
                faults.push(`The field ${field.name} at ${address} does not say who reads it`);
              }
            }

            page.querySelectorAll("pre, code, textarea, [data-variable]").forEach((code) => code.remove());
            const code = /\bPT?\d+[DHMY]\b|\{\{ (?!term.key)|(Ends|Expires|Due|Leaves)\s+the end of/.exec(page.querySelector("main").textContent);
            if (code) {
              faults.push(`${address} shows "${code[0]}"`);
            }

            for (const link of page.querySelectorAll(":not(.letter *, .tour *, #tour *) > a[href]")) {
              const url = new URL(link.getAttribute("href"), answer.url);
              const [next, shape] = [url.pathname + url.search, shapeOf(url)];
              if (url.origin === location.origin && !seen.has(next) && (times.get(shape) ?? 0) < (url.search.includes("sort") ? 1 : 2)) {
                seen.add(next);
                times.set(shape, (times.get(shape) ?? 0) + 1);
                queue.push([next, address]);
              }
            }
          }

          return [...faults, ...[...seen].map((address) => `seen ${address}`)];
        }
        """;

    [Fact]
    public async Task No_role_is_offered_a_link_that_is_refused_or_leads_nowhere()
    {
        await using var campus = await Campus.StartAsync();
        (await (await Visit.OpenAsync(campus.Stranger, "/demo/clock") with { Url = "/demo/clock?handler=History" }).PostAsync([]))
            .Expect(302);
        await campus.AdmitAsync("guest@example.org");
        await campus.AskAsAsync(
            "approver", "temporary", new { resource = "prod-read", purpose = "A fault", justification = "Mine", duration = "PT1H" });
        await campus.SettleAsync();
        (string? Person, string Reaches)[] visitors =
        [
            (null, "/request/external"), ("student", "/end?back="), ("sponsor", "/resources/"), ("approver", "/admin/requests/"),
            ("director", "/admin/history"), ("owner", "/simulate"), ("auditor", "/design"), ("admin", "/admin/lifecycle/new?type="),
        ];

        var faults = new List<string>();
        foreach (var (person, reaches) in visitors)
        {
            await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
            await (person is null ? Task.CompletedTask : TestBrowser.ShareSessionAsync(browser, await campus.As(person)));
            var page = await browser.NewPageAsync();
            await page.GotoAsync("/");
            var lines = (await page.EvaluateAsync<string[]>(Crawl)).ToLookup(line => line.StartsWith("seen ", StringComparison.Ordinal));
            faults.AddRange(lines[false].Select(fault => $"{person ?? "A stranger"}: {fault}"));
            Assert.Contains(lines[true], line => line.Contains(reaches, StringComparison.Ordinal));
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }
}
