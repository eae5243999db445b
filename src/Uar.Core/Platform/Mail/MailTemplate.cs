using System.Security.Cryptography;
using System.Text;

namespace Uar.Core.Platform.Mail;

/// <param name="IsEdited">It was written in the studio, and so is not trusted with personal links.</param>
public sealed record MailTemplate(string Name, string Subject, string Body, bool IsEdited)
{
    /// <summary>A hash of the text. A save passes the version that it started from, so that conflicting edits are detected.</summary>
    public string Version => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{Subject}\n{Body}")))[..16];

    public bool Mentions(string variable) => Body.Contains(variable, StringComparison.Ordinal);
}
