using Microsoft.AspNetCore.Mvc;
using Uar.Server.Demo;

namespace Uar.Server.Pages.Demo;

/// <param name="Link">Where to go for the step; null when the visitor is there.</param>
public sealed record Advice(TourStep Step, string Text, (string Label, string Url)? Link = null);

/// <summary>The guide above every page of the demo.</summary>
public sealed class DemoBarViewComponent(DemoTour tour, DemoSite demo) : ViewComponent
{
    private const string CampusForm = "/request/internal?sample=1";
    private const string GuestForm = "/request/external?sample=1";

    public async Task<IViewComponentResult> InvokeAsync() =>
        View("/Pages/Demo/_Bar.cshtml", Advise(await tour.FindAsync(HttpContext.RequestAborted)));

    private bool IsAt(string path) => Request.Path.StartsWithSegments(path);

    private Advice Advise(TourPlace place)
    {
        var step = place.Step;
        var onForm = IsAt("/request/internal") || IsAt("/request/external");
        return step switch
        {
            _ when onForm && Request.Query.ContainsKey("sample") => new(TourStep.Ask, "The form holds a sample person. Just send it."),
            _ when onForm => new(TourStep.Ask, "Any name will do, and the address need not exist.", ("Fill in a sample", "?sample=1")),
            TourStep.Ask => new(step, "See a request become an account, in two minutes.", ("Start the tour", CampusForm)),
            TourStep.Confirm when CameByMail(place) => new(step, "Say that the request is yours, and continue."),
            TourStep.Confirm => ByMail(place, "The requester confirms the address from a mail."),
            TourStep.Approve when CameByMail(place) => new(step, "You are the approver now. Approve the request."),
            TourStep.Approve => ByMail(place, "Now play the approver, who decides from a mail."),
            TourStep.SetPassword when CameByMail(place) => new(step, "Choose a password, and remember it for the last step."),
            TourStep.SetPassword => ByMail(place, "Approved. The requester sets a password from a mail."),
            TourStep.SignIn when IsAt("/login") => new(step, $"Sign in as {place.Username}, with the password that you chose."),
            TourStep.SignIn =>
                new(step, "The account works now.", ("Sign in with it", "/login" + QueryString.Create("username", place.Username!))),
            _ when IsAt("/demo/clock") =>
                new(step, "Move the clock, then see the result as staff.", ("Switch account", "/login?redirect=/admin")),
            _ when IsAt("/admin") => new(step, "This is the studio. A guest's request takes two approvals.", ("Try one", GuestForm)),
            _ => new(step, "That was the whole way. Next, see how access ends.", ("Watch a quarter turn over", "/demo/clock")),
        };
    }

    private bool CameByMail(TourPlace place) =>
        Request.Query["token"] is [{ Length: > 0 } token] && place.Mails.Any(mail => mail.Text.Contains(token, StringComparison.Ordinal));

    private Advice ByMail(TourPlace place, string text) =>
        !demo.KeepsMail ? new(place.Step, $"{text} Look on your mail server.")
        : IsAt("/demo/mail") && !Request.Query.ContainsKey("id") ? new(place.Step, $"{text} Press the button in it.")
        : new(place.Step, text, ("Open the mail", "/demo/mail"));
}
