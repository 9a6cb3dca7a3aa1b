using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace SkGpu.Reports.Html;

/// <summary>
/// SHA-256 of FIPS 180-4, for a page's policy. On Linux, .NET's own needs OpenSSL, and aborts the process where there is none.
/// </summary>
internal static class Sha256
{
    private const int BlockBytes = 64, Rounds = 64;

    private static readonly int[] Primes = [.. Enumerable.Range(2, int.MaxValue - 2).Where(IsPrime).Take(Rounds)];
    private static readonly uint[] InitialState = [.. Primes.Take(8).Select(prime => Fraction(Math.Sqrt(prime)))];
    private static readonly uint[] RoundConstants = [.. Primes.Select(prime => Fraction(Math.Cbrt(prime)))];

    public static byte[] Of(ReadOnlySpan<byte> message)
    {
        uint[] state = [.. InitialState];
        foreach (byte[] block in Padded(message).Chunk(BlockBytes))
            Compress(state, Schedule(block));

        byte[] digest = new byte[4 * state.Length];
        for (int i = 0; i < state.Length; i++)
            BinaryPrimitives.WriteUInt32BigEndian(digest.AsSpan(4 * i), state[i]);
        return digest;
    }

    private static bool IsPrime(int number) => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0);

    /// <summary>The first 32 bits after the point.</summary>
    private static uint Fraction(double root) => (uint)Math.ScaleB(root % 1, 32);

    /// <summary>The message, a one bit, zeros, and the message's length in bits, in whole blocks.</summary>
    private static byte[] Padded(ReadOnlySpan<byte> message)
    {
        int blocks = (message.Length + sizeof(long)) / BlockBytes + 1;
        byte[] padded = new byte[blocks * BlockBytes];
        message.CopyTo(padded);
        padded[message.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded.AsSpan(^sizeof(long)), 8L * message.Length);
        return padded;
    }

    private static uint[] Schedule(byte[] block)
    {
        uint[] words = new uint[Rounds];
        for (int t = 0; t < 16; t++)
            words[t] = BinaryPrimitives.ReadUInt32BigEndian(block.AsSpan(4 * t));
        for (int t = 16; t < Rounds; t++)
        {
            uint sigma0 = RotateRight(words[t - 15], 7) ^ RotateRight(words[t - 15], 18) ^ (words[t - 15] >> 3);
            uint sigma1 = RotateRight(words[t - 2], 17) ^ RotateRight(words[t - 2], 19) ^ (words[t - 2] >> 10);
            words[t] = words[t - 16] + sigma0 + words[t - 7] + sigma1;
        }
        return words;
    }

    private static void Compress(uint[] state, uint[] words)
    {
        uint[] working = [.. state];
        for (int t = 0; t < Rounds; t++)
        {
            uint a = working[0], e = working[4];
            uint choice = (e & working[5]) ^ (~e & working[6]);
            uint majority = (a & working[1]) ^ (a & working[2]) ^ (working[1] & working[2]);
            uint sum0 = RotateRight(a, 2) ^ RotateRight(a, 13) ^ RotateRight(a, 22);
            uint sum1 = RotateRight(e, 6) ^ RotateRight(e, 11) ^ RotateRight(e, 25);
            uint mixed = working[7] + sum1 + choice + RoundConstants[t] + words[t];
            Array.Copy(working, 0, working, 1, 7);
            working[4] += mixed;
            working[0] = mixed + sum0 + majority;
        }
        for (int i = 0; i < state.Length; i++)
            state[i] += working[i];
    }
}
