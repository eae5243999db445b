using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Mail;

/// <summary>A mail to send after the commit. Its text and its links are made only then.</summary>
[JobName("mail.send")]
public sealed record OutgoingMail(string To, string Template, string? RequestId = null) : IJob
{
    public string Id { get; init; } = Ids.New();

    /// <summary>A personal link to make for the mail. The template sees its URL as <c>link</c>.</summary>
    public LinkOrder? Link { get; init; }

    /// <summary>The task that the mail asks about. The mail is dropped once the task is closed.</summary>
    public string? TaskId { get; init; }

    /// <summary>Further variables for the template.</summary>
    public Dictionary<string, string?> Values { get; init; } = [];

    /// <summary>A list that the template sees as <c>lines</c>.</summary>
    public IReadOnlyList<string> Lines { get; init; } = [];

    /// <summary>Further lists, by the names that the template sees them under.</summary>
    public Dictionary<string, IReadOnlyList<string>> Lists { get; init; } = [];

    string IJob.Queue => Queues.Mail;

    /// <summary>The same mail with a generic text that reveals no details. It keeps its link.</summary>
    /// <param name="page">The URL to point to when the mail has no link.</param>
    public OutgoingMail WithoutDetails(string page) =>
        this with { Template = "something-waits", Values = new() { ["page"] = page }, Lines = [] };
}
