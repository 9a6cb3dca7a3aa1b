using SkGpu.Numerics;

namespace SkGpu.Simulations;

/// <summary>
/// From Staum, "Better simulation metamodeling": a straight line, with discrete noise that peaks in the middle.
/// </summary>
internal sealed class CoinGame() : Simulation(
    "coin",
    "A's winnings when A and B each toss a biased coin, and a head wins 1 from a tail.",
    [new(new("probability", 0, 1), 0, 1, "The chance that A tosses heads, and that B tosses tails.")],
    ["winnings"], 1, "games")
{
    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream coinA = new(seed, 0), coinB = new(seed, 1);
        double probability = inputs[0], winnings = 0;
        for (int game = 0; game < RunLength; game++)
            winnings += (coinA.NextDouble() < probability ? 1 : 0) - (coinB.NextDouble() < 1 - probability ? 1 : 0);
        return [winnings / RunLength];
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output) => 2 * inputs[0] - 1;

    private protected override double? Variance(ReadOnlySpan<double> inputs, int output) =>
        2 * inputs[0] * (1 - inputs[0]) / RunLength;
}
