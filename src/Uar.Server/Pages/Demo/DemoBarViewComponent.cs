using Microsoft.AspNetCore.Mvc;
using Uar.Server.Demo;

namespace Uar.Server.Pages.Demo;

/// <param name="Link">Where to go for the step; null when the visitor is there.</param>
public sealed record Advice(TourStep Step, string Text, (string Label, string Url)? Link = null);

/// <summary>The guide above every page of the demo.</summary>
public sealed class DemoBarViewComponent(DemoTour tour, DemoSite demo) : ViewComponent
{
    public async Task<IViewComponentResult> InvokeAsync() => View("/Pages/Demo/_Bar.cshtml", Advise(await tour.FindAsync(HttpContext.RequestAborted)));

    private bool IsAt(string path) => Request.Path.StartsWithSegments(path);

    private Advice Advise(TourPlace place)
    {
        var step = place.Step;
        var onForm = IsAt("/request") && !IsAt("/request/success");
        return step switch
        {
            _ when onForm && Request.Query.ContainsKey("sample") => new(TourStep.Ask, "The form holds a sample person. Just send it."),
            _ when onForm => new(TourStep.Ask, "Any name will do, and the address need not exist.", ("Fill in a sample", "?sample=1")),
            TourStep.Ask => new(step, "See a request become an account, in two minutes.", ("Start the tour", "/request/internal?sample=1")),
            TourStep.Confirm when IsAt("/verify/confirm") => new(step, "Say that the request is yours, and continue."),
            TourStep.Confirm => ByMail(place, "The requester has a mail with a link to confirm the address."),
            TourStep.Approve when IsAt("/decide") && Request.Query["token"] is [{ } token] && Holds(place.Mail, token) =>
                new(step, "You are the approver now. Approve the request."),
            TourStep.Approve => ByMail(place, "Now play the approver, who decides from a mail."),
            TourStep.SetPassword when IsAt("/account/activate") => new(step, "Choose a password, and remember it for the last step."),
            TourStep.SetPassword => ByMail(place, "Approved. The requester gets a link to choose a password."),
            TourStep.SignIn when IsAt("/login") => new(step, $"Sign in as {place.Username}, with the password that you chose."),
            TourStep.SignIn => new(step, "The account works now.", ("Try it", "/login" + QueryString.Create("username", place.Username!))),
            _ => new(step, "That was the whole way. Staff see it in the studio.", ("Switch account", "/login?redirect=/admin")),
        };
    }

    private static bool Holds(DemoMail? mail, string token) => mail?.Text.Contains(token, StringComparison.Ordinal) == true;

    private Advice ByMail(TourPlace place, string text) =>
        !demo.KeepsMail ? new(place.Step, $"{text} It goes to your mail server.")
        : IsAt("/demo/mail") && !Request.Query.ContainsKey("id") ? new(place.Step, $"{text} Press its button.")
        : new(place.Step, text, ("Open the mail", "/demo/mail"));
}
