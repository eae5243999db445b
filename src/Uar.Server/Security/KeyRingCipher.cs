using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;

namespace Uar.Server.Security;

/// <summary>Encrypts the data-protection keys in the database with AES-GCM. Stored keys name this type: keep its name.</summary>
public sealed class KeyRingCipher(IServiceProvider services) : IXmlEncryptor, IXmlDecryptor
{
    private const int NonceSize = 12;
    private const int TagSize = 16;
    private const int HeadSize = NonceSize + TagSize;

    public EncryptedXmlInfo Encrypt(XElement plaintextElement)
    {
        var plain = Encoding.UTF8.GetBytes(plaintextElement.ToString(SaveOptions.DisableFormatting));
        var box = new byte[HeadSize + plain.Length];
        RandomNumberGenerator.Fill(box.AsSpan(0, NonceSize));
        using var cipher = NewCipher();
        cipher.Encrypt(box.AsSpan(0, NonceSize), plain, box.AsSpan(HeadSize), box.AsSpan(NonceSize, TagSize));
        return new EncryptedXmlInfo(new XElement("encryptedKey", Convert.ToBase64String(box)), typeof(KeyRingCipher));
    }

    public XElement Decrypt(XElement encryptedElement)
    {
        var box = Convert.FromBase64String(encryptedElement.Value);
        var plain = new byte[box.Length - HeadSize];
        using var cipher = NewCipher();
        cipher.Decrypt(box.AsSpan(0, NonceSize), box.AsSpan(HeadSize), box.AsSpan(NonceSize, TagSize), plain);
        return XElement.Parse(Encoding.UTF8.GetString(plain));
    }

    private AesGcm NewCipher() => new(services.GetRequiredService<SiteKey>().For("key-ring"), TagSize);
}
