using System.Buffers.Binary;

namespace Centile.IO.Dicom.Codec;

/// <summary>
/// Decodes one grey frame of lossless JPEG (ITU-T T.81 annex H). It is ours because Sdcb.SimdCodecs.Jpeg 2.0 gives
/// wrong values, without an error, for predictors 3 to 6, and dcmtk writes predictor 6 by default.
/// </summary>
internal sealed class LosslessJpeg(byte[] stream, int columns, int rows)
{
    private const byte Frame = 0xC3;
    private const byte HuffmanTables = 0xC4;
    private const byte FirstRestart = 0xD0;
    private const byte Scan = 0xDA;
    private const byte RestartInterval = 0xDD;

    /// <summary>By table number: how many codes have each length from 1 to 16, then their values.</summary>
    private readonly Dictionary<int, byte[]> tables = [];

    private int position = 2;
    private int precision;
    private int restartSamples;
    private int currentByte;
    private int bitsLeft;

    public ushort[] Decode()
    {
        while (true)
        {
            byte marker = NextMarker();
            ReadOnlySpan<byte> segment = stream.AsSpan(position + 2, Word(stream.AsSpan(position)) - 2);
            position += segment.Length + 2;
            if (marker == Scan)
                return ReadScan(segment);
            if (marker == Frame)
                precision = ReadPrecision(segment);
            if (marker == RestartInterval)
                restartSamples = Word(segment);
            if (marker == HuffmanTables)
                ReadTables(segment);
        }
    }

    private static int Word(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16BigEndian(bytes);

    private static InvalidDataException Fault(string cause) => new(cause);

    /// <summary>Table H.1.</summary>
    private static int Predict(int predictor, int left, int above, int diagonal) =>
        predictor switch
        {
            1 => left,
            2 => above,
            3 => diagonal,
            4 => left + above - diagonal,
            5 => left + ((above - diagonal) >> 1),
            6 => above + ((left - diagonal) >> 1),
            _ => (left + above) >> 1,
        };

    private byte NextMarker()
    {
        int start = position;
        while (stream[position] == 0xFF)
            position++;
        return position > start ? stream[position++] : throw Fault("a JPEG marker is missing");
    }

    private int ReadPrecision(ReadOnlySpan<byte> frameHeader)
    {
        (int height, int width, int components) = (Word(frameHeader[1..]), Word(frameHeader[3..]), frameHeader[5]);
        if (width != columns || height != rows || components != 1)
            throw Fault("its size is not that of the image");
        return frameHeader[0];
    }

    private void ReadTables(ReadOnlySpan<byte> segment)
    {
        while (!segment.IsEmpty)
        {
            int end = 17 + segment[1..17].ToArray().Sum(count => count);
            tables[segment[0]] = segment[1..end].ToArray();
            segment = segment[end..];
        }
    }

    private ushort[] ReadScan(ReadOnlySpan<byte> header)
    {
        (int predictor, int droppedBits) = (header[3], header[5] & 15);
        if (
            precision is < 2 or > 16
            || droppedBits >= precision
            || predictor is < 1 or > 7
            || restartSamples % columns != 0
            || !tables.TryGetValue(header[2] >> 4, out byte[]? table)
        )
        {
            throw Fault("it is no lossless JPEG scan");
        }

        // Prediction starts afresh at each restart marker, as on the first row.
        ushort[] samples = new ushort[columns * rows];
        for (int at = 0, start = 0; at < samples.Length; at++)
        {
            if (restartSamples > 0 && at == start + restartSamples)
            {
                if ((NextMarker() & ~7) != FirstRestart)
                    throw Fault("a restart marker is missing");
                start = at;
                bitsLeft = 0;
            }

            int predicted;
            if (at == start)
                predicted = 1 << (precision - droppedBits - 1);
            else if (at < start + columns)
                predicted = samples[at - 1];
            else if (at % columns == 0)
                predicted = samples[at - columns];
            else
                predicted = Predict(predictor, samples[at - 1], samples[at - columns], samples[at - columns - 1]);
            samples[at] = (ushort)(predicted + ReadDifference(table));
        }

        return Array.ConvertAll(samples, sample => (ushort)(sample << droppedBits));
    }

    /// <summary>
    /// Table H.2: a code gives the number of bits that follow, and a leading zero among them means a negative value.
    /// </summary>
    private int ReadDifference(byte[] table)
    {
        int size = ReadCode(table);
        int value = 0;
        if (size is 0 or >= 16)
            return size == 0 ? 0 : 32768;
        for (int bit = 0; bit < size; bit++)
            value = value << 1 | NextBit();
        return value >> (size - 1) == 1 ? value : value + 1 - (1 << size);
    }

    /// <summary>The codes of one length are consecutive numbers (annex C).</summary>
    private int ReadCode(byte[] table)
    {
        for (int length = 0, rank = 0, firstValue = 16; length < 16; length++)
        {
            rank = rank << 1 | NextBit();
            if (rank < table[length])
                return table[firstValue + rank];
            rank -= table[length];
            firstValue += table[length];
        }

        throw Fault("it holds an unknown Huffman code");
    }

    private int NextBit()
    {
        if (bitsLeft == 0)
        {
            (currentByte, bitsLeft) = (stream[position++], 8);
            if (currentByte == 0xFF && stream[position++] != 0)
                throw Fault("the JPEG scan ends early");
        }

        return currentByte >> --bitsLeft & 1;
    }
}
