using System.Security.Cryptography;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.People.Passwords;

/// <summary>A random password that meets <see cref="PasswordRules"/>. It is neither stored nor set anywhere.</summary>
[Scoped]
public sealed class GeneratePassword(Gate gate)
{
    private const int Length = 20;

    // Without the characters that look alike.
    private const string Alphabet = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789!#%*_?";

    public async Task<string> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        string password;
        do
        {
            password = RandomNumberGenerator.GetString(Alphabet, Length);
        }
        while (PasswordRules.Problems(password).Count > 0);
        return password;
    }
}
