// Command observer shows how an observer system reports over gRPC. Its records are made up.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func main() {
	if err := report(context.Background(), cmp.Or(os.Getenv("SCUTE_SERVER"), "127.0.0.1:7770")); err != nil {
		log.Fatal(err)
	}
}

func report(ctx context.Context, server string) error {
	conn, err := grpc.NewClient(server, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	defer conn.Close()
	gateway := scutev1.NewGatewayServiceClient(conn)

	// The id comes from the observer's own database, so that sending it again changes nothing.
	batch := &scutev1.PutRecordsRequest{Records: []*scutev1.Record{{
		Source: "example-observers", Id: "trip-8/haul-1/turtle-1",
		Body: &scutev1.Record_Take{Take: &scutev1.Take{
			Fishery: "atlantic-herring", Date: time.Now().UTC().Format(time.DateOnly), Trip: "trip-8",
			Species: scutev1.Species_SPECIES_LOGGERHEAD, Condition: scutev1.Condition_CONDITION_DEAD, CclCm: new(82.0),
		}},
	}}}
	stored, err := send(ctx, gateway, batch)
	if err != nil {
		return err
	}
	fmt.Println(stored.GetOutcomes())

	// With the position, the status is sure to include the batch.
	res, err := gateway.GetStatus(ctx, &scutev1.GetStatusRequest{Position: stored.GetPosition()})
	for _, f := range res.GetStatus().GetFisheries() {
		if f.GetFishery() == "atlantic-herring" {
			fmt.Println(f.GetName(), f.GetLimitLevel())
		}
	}
	return err
}

// send retries while the outcome is unknown. A refusal is final.
func send(ctx context.Context, gateway scutev1.GatewayServiceClient, batch *scutev1.PutRecordsRequest) (*scutev1.PutRecordsResponse, error) {
	for pause := time.Second; ; pause *= 2 {
		try, cancel := context.WithTimeout(ctx, 30*time.Second)
		res, err := gateway.PutRecords(try, batch)
		cancel()
		if code := status.Code(err); code != codes.Unavailable && code != codes.DeadlineExceeded || pause > time.Minute {
			return res, err
		}
		log.Printf("will send again in %s: %v", pause, err)
		time.Sleep(pause)
	}
}
