using System.ComponentModel.DataAnnotations;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Mail;

/// <summary>A mail template that was written in the studio. It overrides the file of the same name, if there is one.</summary>
public sealed class EditedTemplate : Revised
{
    [Key]
    public required string Name { get; init; }

    public string Subject { get; set; } = "";

    public string Body { get; set; } = "";

    public string EditedBy { get; set; } = "";

    public DateTimeOffset EditedAt { get; set; }

    public MailTemplate AsTemplate() => new(Name, Subject, Body, IsEdited: true);
}
