using System.Security.Cryptography;
using System.Text;

namespace Uar.Core.Platform.Mail;

/// <param name="IsEdited">It was written in the studio, and so is not trusted with personal links.</param>
public sealed record MailTemplate(string Name, string Subject, string Body, bool IsEdited)
{
    /// <summary>Changes with the text. A save names the version that it started from.</summary>
    public string Version => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{Subject}\n{Body}")))[..16];

    public bool Mentions(string variable) => Body.Contains(variable, StringComparison.Ordinal);
}
