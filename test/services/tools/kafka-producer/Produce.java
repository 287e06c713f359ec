import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Produce BROKER TOPIC FILE CODEC...: sends the file's lines once for each codec, with Kafka's own producer. */
public class Produce {
  public static void main(String[] args) throws Exception {
    List<String> lines = Files.readAllLines(Path.of(args[2]));
    for (String codec : List.of(args).subList(3, args.length)) {
      // Batches this large span several of a codec's blocks.
      Map<String, Object> settings =
          Map.of("bootstrap.servers", args[0], "compression.type", codec, "batch.size", 400_000, "linger.ms", 2_000);
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        List<Future<?>> confirmations = new ArrayList<>();
        for (String line : lines) confirmations.add(producer.send(new ProducerRecord<>(args[1], line)));
        producer.flush();
        for (Future<?> confirmation : confirmations) confirmation.get();
      }
    }
  }
}
