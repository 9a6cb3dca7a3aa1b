using System.Security.Cryptography;
using SkGpu.Reports.Html;

namespace SkGpu.Reports.Tests;

public sealed class Sha256Tests
{
    [Fact]
    public void EveryLengthAcrossThePaddingHashesAsDotNetDoes()
    {
        byte[] message = new byte[200];
        new Random(1).NextBytes(message);
        for (int length = 0; length <= message.Length; length++)
            Assert.Equal(SHA256.HashData(message.AsSpan(0, length)), Sha256.Of(message.AsSpan(0, length)));
    }
}
